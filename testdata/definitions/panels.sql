-- What each table should hold, as want_NAME, from the table input (population, subgroup, year,
-- last_year, age, cause, deaths, exposure) of women and the table omegas (year, omega). Only the mode and the
-- errors of comparisons are taken from the output. They have no closed form, and other tests hold them to a law and to simulation.

CREATE TABLE by_cause AS
SELECT {population: population, subgroup: subgroup, year: year} AS id, age, cause, deaths, exposure
FROM (FROM input WHERE deaths IS NOT NULL
  UNION ALL BY NAME SELECT population, 'all' AS subgroup, year, age, cause, sum(deaths) AS deaths, sum(exposure) AS exposure
  FROM input WHERE subgroup != 'all' GROUP BY ALL);

CREATE TABLE rates AS
SELECT *, deaths / exposure AS mx, rule_ax(age, mx) AS ax
FROM (SELECT id, age, omega, sum(deaths) AS deaths, any_value(exposure) AS exposure FROM by_cause JOIN omegas ON year = id.year GROUP BY ALL);

CREATE TABLE shares AS
SELECT id, age, cause, deaths / sum(deaths) OVER (PARTITION BY id, age) AS share FROM by_cause WHERE cause IS NOT NULL;

CREATE TABLE levels AS FROM measures_of(rates);
CREATE TABLE core AS FROM core_of(rates);
CREATE TABLE threshold AS FROM thresholds_of(rates);

-- One life table at a time

CREATE TABLE periods AS SELECT DISTINCT population, year, last_year FROM input WHERE deaths IS NOT NULL;
CREATE TABLE want_measures AS FROM (SELECT unnest(id), 0 AS age, NULL::VARCHAR AS flags, * FROM levels) JOIN periods USING (population, year)
JOIN (SELECT population, subgroup, year, mode FROM measures) USING (population, subgroup, year);

CREATE TABLE spans AS
SELECT {of: id, age: first, age_to: last} AS id, age, mx, IF(age = last, 0, ax) AS ax, coalesce(last, omega) AS omega
FROM rates, (VALUES (15, NULL), (65, NULL), (20, 65), (20, 80), (20, 90)) AS span(first, last) WHERE age BETWEEN first AND coalesce(last, 110);
CREATE TABLE want_measures_by_age AS SELECT unnest(id, recursive := true), * FROM measures_of(spans);

CREATE TABLE want_life_tables AS
SELECT unnest(id), IF(open, NULL, 1) AS width, (sum(dx * t) OVER (PARTITION BY id ORDER BY age) - dx * t) / e0 AS lorenz, * FROM columns_of(rates);

CREATE TABLE want_thresholds AS SELECT unnest(id), * FROM wide(threshold);

CREATE MACRO year_before(id) AS {population: id.population, subgroup: id.subgroup, year: id.year - 1};

CREATE TABLE want_threshold_functions AS
SELECT unnest(c.id), c.age, ln(before.mx / c.mx) AS rho, c.mx * c.lx * c.ex AS w, (2 * d - drewnowski) / e0 AS big_w, d, h, mean_age
FROM columns_of(rates) c JOIN curves_of(rates) USING (id, age) JOIN levels USING (id) LEFT JOIN rates before ON (before.id, before.age) = (year_before(c.id), c.age);

-- m·∂f/∂m, by moving one age's rate a little each way.
CREATE TABLE nudged AS
SELECT {of: id, age: moved, sign: sign} AS id, age, omega, mx * IF(age = moved, 1 + sign * 1e-4, 1) AS m, m AS mx, IF(age = 110, 1 / m, ax) AS ax
FROM rates, range(111) AS ages(moved), (VALUES (-1), (1)) AS signs(sign);
CREATE TABLE gradient AS SELECT id.of AS id, id.age AS age, measure, sum(id.sign * value) / 2e-4 AS value FROM core_of(nudged) GROUP BY 1, 2, 3;

CREATE TABLE sensitivity AS SELECT * REPLACE (-0.01 * value AS value) FROM gradient;
CREATE TABLE want_sensitivities AS SELECT unnest(id), * FROM wide(sensitivity);

CREATE TABLE standard_error AS SELECT id, measure, sqrt(sum(value ^ 2 / deaths)) AS value FROM gradient JOIN rates USING (id, age) GROUP BY ALL;
CREATE TABLE want_standard_errors AS SELECT unnest(id), * FROM wide(standard_error);

CREATE TABLE nudged_spans AS
SELECT {of: id, age: moved, sign: sign} AS id, age, omega, mx * IF(age = moved, 1 + sign * 1e-4, 1) AS m, m AS mx, IF(age = 110, 1 / m, ax) AS ax
FROM spans, range(111) AS ages(moved), (VALUES (-1), (1)) AS signs(sign) WHERE moved BETWEEN id.age AND coalesce(id.age_to - 1, 110);
CREATE TABLE error_by_age AS
SELECT g.id, measure, sqrt(sum(value ^ 2 / deaths)) AS value
FROM (SELECT id.of AS id, id.age AS age, measure, sum(id.sign * value) / 2e-4 AS value FROM core_of(nudged_spans) GROUP BY 1, 2, 3) g
JOIN rates r ON (r.id, r.age) = (g.id.of, g.age) GROUP BY ALL;
CREATE TABLE want_standard_errors_by_age AS SELECT unnest(id, recursive := true), * FROM wide(error_by_age);

-- Differences. Each has the id {of, other, gap}; a change has no gap.

CREATE TABLE differences AS
SELECT {of: b.id, other: a.id, gap: gap} AS id
FROM levels a, levels b, (VALUES (''), ('to_b'), ('to_north')) AS gaps(gap)
WHERE CASE gap WHEN '' THEN a.id = year_before(b.id)
  WHEN 'to_b' THEN a.id = {population: 'B', subgroup: 'all', year: b.id.year} AND b.id.population NOT IN ('B', 'D')
  ELSE a.id = {population: b.id.population, subgroup: 'north', year: b.id.year} AND b.id != a.id END;

CREATE TABLE pairs AS
SELECT d.id, b.age, a.mx AS m0, b.mx AS m1, a.ax AS a0, b.ax AS a1, (a.omega + b.omega) / 2 AS omega
FROM differences d JOIN rates b ON b.id = d.id.of JOIN rates a ON (a.id, a.age) = (d.id.other, b.age);

-- Horiuchi's integral by four Gauss-Legendre nodes. At each, one age goes a little further along its
-- own path, or only its rate moves, which the split by cause needs.
CREATE TABLE along AS
SELECT {of: id, age: moved, only_rate: only_rate, node: node, weight: weight * sign / 2e-3} AS id, age, omega,
  IF(age = moved, sign * 1e-3, 0) AS step, m0 + node * (m1 - m0) + step * IF(only_rate, m0 / 10, m1 - m0) AS mx,
  IF(age = 110, 1 / mx, a0 + (node + IF(only_rate, 0, step)) * (a1 - a0)) AS ax
FROM pairs, range(111) AS ages(moved), (VALUES (-1), (1)) AS signs(sign), (VALUES (false), (true)) AS kinds(only_rate),
  (SELECT 0.5 + side * sqrt(3 / 7 + far * 2 / 7 * sqrt(1.2)) / 2 AS node, (18 - far * sqrt(30)) / 72 AS weight FROM (VALUES (-1), (1)) AS s(side), (VALUES (-1), (1)) AS f(far))
WHERE NOT only_rate OR id.other IN (SELECT id FROM shares);
CREATE TABLE integral AS
SELECT id.of AS id, id.age AS age, measure, sum(id.weight * value) FILTER (NOT id.only_rate) AS value, sum(id.weight * value) FILTER (id.only_rate) AS per_tenth
FROM core_of(along) GROUP BY 1, 2, 3;

CREATE TABLE change AS SELECT d.id, b.measure, b.value - a.value AS value
FROM differences d JOIN core b ON b.id = d.id.of JOIN core a ON (a.id, a.measure) = (d.id.other, b.measure);

-- Where omega changes, the ages explain the change at the mean omega, and the rest has a null age.
CREATE TABLE at_mean_omega AS
SELECT {of: id, sign: sign} AS id, age, omega, IF(sign = 1, m1, m0) AS mx, IF(sign = 1, a1, a0) AS ax
FROM pairs, (VALUES (-1), (1)) AS signs(sign) WHERE omega NOT IN (SELECT omega FROM omegas);
CREATE TABLE remainder AS
SELECT id, measure, value - explained AS value
FROM change JOIN (SELECT id.of AS id, measure, sum(id.sign * value) AS explained FROM core_of(at_mean_omega) GROUP BY 1, 2) USING (id, measure);

CREATE TABLE contribution AS SELECT id, age, measure, value FROM integral UNION ALL BY NAME FROM remainder;
CREATE MACRO changes_in(rows) AS TABLE SELECT unnest(id.of), id.other.year AS year_from, * FROM query_table(rows) WHERE id.gap = '';
CREATE MACRO gaps_in(rows) AS TABLE SELECT unnest(id.of), id.gap AS gap, * FROM query_table(rows) WHERE id.gap != '';
CREATE TABLE by_age AS FROM wide(contribution);
CREATE TABLE want_decompositions AS FROM changes_in(by_age);
CREATE TABLE want_gap_decompositions AS FROM gaps_in(by_age);

CREATE TABLE parts AS
SELECT i.id, i.measure, sum(i.value * least(greatest((a.value + b.value) / 2 - age, 0), 1)) AS early, sum(i.value) - early AS late
FROM integral i JOIN threshold b ON (b.id, b.measure) = (i.id.of, i.measure) JOIN threshold a ON (a.id, a.measure) = (i.id.other, i.measure) GROUP BY 1, 2;
CREATE TABLE columns AS FROM columns_of(rates);
CREATE TABLE outliving AS
SELECT d.id, sum(a.dx * (b.l_next + b.dx / 2)) AS outlives FROM differences d JOIN columns b ON b.id = d.id.of JOIN columns a ON (a.id, a.age) = (d.id.other, b.age) GROUP BY 1;
-- A whole shares its deaths with its subgroup of the same year.
CREATE TABLE by_measure AS
SELECT c.id, c.measure, c.value AS change, c.value AS difference, early, late, coalesce(r.value, 0) AS remainder, outlives,
  IF(c.id.gap = 'to_north' AND c.id.of.subgroup = 'all', NULL, sqrt(a.value ^ 2 + b.value ^ 2)) AS standard_error,
  concat_ws(':', 'csv', c.id.other.population, nullif(c.id.other.subgroup, 'all'), 'female', c.id.other.year) AS versus
FROM change c JOIN outliving USING (id) LEFT JOIN parts USING (id, measure) LEFT JOIN remainder r USING (id, measure)
JOIN standard_error b ON (b.id, b.measure) = (c.id.of, c.measure) JOIN standard_error a ON (a.id, a.measure) = (c.id.other, c.measure);
CREATE TABLE want_changes AS FROM changes_in(by_measure);
CREATE TABLE want_gaps AS FROM gaps_in(by_measure);

-- Causes

CREATE TABLE cause_contribution AS
SELECT id, age, cause, measure, slope * own_change + (value - slope * (m1 - m0)) * abs(own_change) / sum(abs(own_change)) OVER (PARTITION BY id, age, measure) AS value
FROM (
  SELECT i.*, b.cause, m0, m1, per_tenth / (m0 / 10) AS slope, b.share * m1 - a.share * m0 AS own_change
  FROM integral i JOIN pairs USING (id, age) JOIN shares b ON (b.id, b.age) = (i.id.of, i.age) JOIN shares a ON (a.id, a.age, a.cause) = (i.id.other, i.age, b.cause));
CREATE TABLE by_age_and_cause AS FROM wide(cause_contribution);
CREATE TABLE want_cause_decompositions AS FROM changes_in(by_age_and_cause);
CREATE TABLE want_gap_cause_decompositions AS FROM gaps_in(by_age_and_cause);

CREATE TABLE without_cause AS
SELECT {of: id, cause: cause} AS id, age, omega, IF(age = 110, NULL, 1 - (1 - qx) ^ (1 - share)) AS q,
  IF(age = 110, mx * (1 - share), q / (1 - (1 - ax) * q)) AS m, m AS mx, IF(age = 110, 1 / m, ax) AS ax
FROM columns_of(rates) JOIN shares USING (id, age);
CREATE TABLE eliminated AS
SELECT w.id, w.measure, w.value - core.value AS value FROM core_of(without_cause) w JOIN core ON (core.id, core.measure) = (w.id.of, w.measure);
CREATE TABLE want_cause_elimination AS SELECT unnest(id, recursive := true), * FROM wide(eliminated);

-- Subgroups: north and south of population G, in 2000 (old) and 2001 (new)

CREATE TABLE mix AS
SELECT age, any_value(omega) AS omega,
  list(mx ORDER BY id.year) FILTER (id.subgroup = 'north') AS north, list(mx ORDER BY id.year) FILTER (id.subgroup = 'south') AS south,
  list(exposure ORDER BY id.year) FILTER (id.subgroup = 'north') AS in_north, list(exposure ORDER BY id.year) FILTER (id.subgroup = 'all') AS in_all
FROM rates WHERE id.population = 'G' GROUP BY age;

-- Below the age in turn all is of one year, and above it of the other. At that age, north's rate, south's
-- rate and the shares each come from either year. 1 is the old year and 2 the new.
CREATE TABLE mixed AS
SELECT {age: turn, below: below, n: n, s: s, p: p} AS id, age, omega, IF(age < turn, below, 3 - below) AS side,
  in_north[IF(age = turn, p, side)] / in_all[IF(age = turn, p, side)] AS share,
  share * north[IF(age = turn, n, side)] + (1 - share) * south[IF(age = turn, s, side)] AS mx, rule_ax(age, mx) AS ax
FROM mix, range(111) AS turns(turn), range(1, 3) AS a(below), range(1, 3) AS b(n), range(1, 3) AS c(s), range(1, 3) AS d(p);
CREATE TABLE effect AS
WITH v AS MATERIALIZED (SELECT unnest(id), measure, value FROM core_of(mixed))
SELECT 'north' AS subgroup, 'mortality' AS effect, age, measure, sum((2 * n - 3) * value) / 8 AS value FROM v GROUP BY ALL
UNION ALL SELECT 'south', 'mortality', age, measure, sum((2 * s - 3) * value) / 8 FROM v GROUP BY ALL
UNION ALL SELECT 'all', 'composition', age, measure, sum((2 * p - 3) * value) / 4 FROM v WHERE n = s GROUP BY ALL;
CREATE TABLE want_subgroup_decompositions AS SELECT 'G' AS population, 2001 AS year, 2000 AS year_from, * FROM wide(effect);

CREATE TABLE cohort AS
SELECT id.year AS year, exposure / sum(exposure) OVER (PARTITION BY id.year) AS weight, ex, variance, theil, mld,
  sum(exposure * ex) OVER (PARTITION BY id.year) / sum(exposure) OVER (PARTITION BY id.year) AS mean
FROM levels JOIN rates USING (id) WHERE age = 0 AND id.subgroup != 'all';
CREATE TABLE want_between_within AS
SELECT 'G' AS population, 'all' AS subgroup, * FROM (
  SELECT year, 'variance' AS measure, sum(weight * variance) AS within_groups, sum(weight * (ex - mean) ^ 2) AS between_groups FROM cohort GROUP BY year
  UNION ALL SELECT year, 'theil', sum(weight * ex / mean * theil), sum(weight * ex / mean * ln(ex / mean)) FROM cohort GROUP BY year
  UNION ALL SELECT year, 'mld', sum(weight * mld), sum(weight * ln(mean / ex)) FROM cohort GROUP BY year);

-- The settings compare G in 2000 with G in 2001, by cause and by subgroup.
CREATE TABLE compared AS
SELECT 'by_cause' AS name, measure, age, cause, NULL::VARCHAR AS subgroup, NULL::VARCHAR AS effect, value AS contribution FROM cause_contribution WHERE (id.of.subgroup, id.gap) = ('all', '')
UNION ALL SELECT 'by_subgroup', measure, age, NULL, subgroup, effect, value FROM effect;
CREATE TABLE want_comparisons AS
SELECT c.*, got.standard_error, got.total_standard_error, (SELECT outlives FROM outliving WHERE (id.of.population, id.of.subgroup, id.gap) = ('G', 'all', '')) AS outlives
FROM compared c JOIN comparisons got ON (got.name, got.measure, got.age, got.cause, got.subgroup) IS NOT DISTINCT FROM (c.name, c.measure, c.age, c.cause, c.subgroup);

-- Summaries

CREATE TABLE wholes AS SELECT id, id.population AS population, id.year AS year, ex, gini, omega FROM levels JOIN omegas ON omegas.year = id.year WHERE id.subgroup = 'all';
CREATE TABLE inequality AS
FROM wholes JOIN (UNPIVOT (SELECT * EXCLUDE (w, ex, shared_ex, drewnowski, median, q25, q75, atkinson) FROM levels) ON COLUMNS(* EXCLUDE id) INTO NAME measure VALUE value) USING (id);

CREATE TABLE want_correlations AS
SELECT measure, centre AS year, count(*) AS n, corr(ex, value) AS pearson
FROM inequality JOIN (SELECT DISTINCT year AS centre FROM wholes) ON abs(year - centre) <= 1 GROUP BY 1, 2;

CREATE TABLE want_joint_changes AS
SELECT b.measure, 2000 AS year_from, 2002 AS year_to, count(*) AS n,
  avg((b.ex > a.ex AND b.value < a.value)::INT) AS longer_more_equal, avg((b.ex > a.ex AND b.value > a.value)::INT) AS longer_less_equal,
  avg((b.ex < a.ex AND b.value < a.value)::INT) AS shorter_more_equal, avg((b.ex < a.ex AND b.value > a.value)::INT) AS shorter_less_equal,
  avg((b.ex = a.ex OR b.value = a.value)::INT) AS unchanged
FROM inequality a JOIN inequality b ON a.id = year_before(b.id) AND a.measure = b.measure GROUP BY 1;

CREATE TABLE want_best_practice AS
SELECT measure, year, population, core.value, threshold.value AS threshold_age, count(*) OVER (PARTITION BY measure, year) AS n
FROM wholes JOIN core USING (id) LEFT JOIN threshold USING (id, measure)
QUALIFY row_number() OVER (PARTITION BY measure, year ORDER BY IF(measure = 'ex', -core.value, core.value)) = 1;

CREATE TABLE want_omega_crossings AS
SELECT year, a.population AS population_a, b.population AS population_b, (b.ex * a.gini - a.ex * b.gini) / (a.gini - b.gini) AS crossing,
  IF(crossing >= a.omega, crossing, NULL) AS omega
FROM wholes a JOIN wholes b USING (year) WHERE a.population < b.population;

CREATE TABLE bounds AS SELECT unnest([130, 140, 160, 250, 1000]) AS bound;
CREATE TABLE want_omega_robustness AS
SELECT year, bound AS omega_to, count(*) AS pairs, avg((omega IS NULL OR omega > bound)::INT) AS share_robust FROM want_omega_crossings, bounds GROUP BY 1, 2;

CREATE TABLE want_omega_ranks AS
SELECT *, rank() OVER (PARTITION BY year, omega ORDER BY gini_norm) AS rank
FROM (SELECT unnest(id), w AS omega, gini * w / (w - ex) AS gini_norm FROM wholes, (SELECT bound AS w FROM bounds UNION ALL SELECT wholes.omega));

-- The other normalized measures cross where their own formulas, set equal, give ω.
CREATE TABLE want_norm_crossings AS
SELECT year, measure, a.population AS population_a, b.population AS population_b, CASE measure
    WHEN 'gini_norm' THEN (b.ex * a.gini - a.ex * b.gini) / (a.gini - b.gini)
    WHEN 'sd_norm' THEN (x.variance * b.ex ^ 2 - y.variance * a.ex ^ 2) / (x.variance * b.ex - y.variance * a.ex)
    ELSE sqrt(greatest((x.edagger * b.ex ^ 2 - y.edagger * a.ex ^ 2) / (x.edagger - y.edagger), 0)) END AS crossing,
  IF(crossing >= a.omega, crossing, NULL) AS omega
FROM wholes a JOIN wholes b USING (year) JOIN levels x ON x.id = a.id JOIN levels y ON y.id = b.id, (VALUES ('gini_norm'), ('sd_norm'), ('edagger_norm')) AS norms(measure)
WHERE a.population < b.population;
CREATE TABLE want_norm_robustness AS
SELECT measure, year, omega_to, count(*) AS pairs, avg((omega IS NULL OR omega > omega_to)::INT) AS share_robust
FROM want_norm_crossings, (VALUES (150), (5000)) AS chosen(omega_to) GROUP BY 1, 2, 3;

-- Inventory. Population A has a year of empty cells, and D's span of years has no gap.

CREATE TABLE want_populations AS SELECT population, population AS name, min(year) AS first_year, max(last_year) AS last_year, true AS in_summaries,
  'own table' AS producer, NULL::VARCHAR AS iso3, 'country' AS level FROM periods GROUP BY 1;

CREATE TABLE want_problems AS
SELECT population, subgroup, year, file, line, 'note' AS severity, 'skipped the year, as the source has no data for it' AS message
FROM input WHERE deaths IS NULL AND age = 0
UNION ALL SELECT 'D', 'all', NULL, NULL, NULL, 'note', '1 of its tables have no gap to_b, as the other side has none of the same years and first age';

-- What each table should hold, as want_NAME, from the table input (population, subgroup, year,
-- last_year, age, cause, deaths, exposure) of women and the table omegas (year, omega). The variable
-- modelled says whether old ages are fitted, as they are by default.
--
-- The mode and the errors of a comparison's parts have no closed form. They are held to an
-- approximation, by this macro: it gives the output's value if that is near enough, and else its own.
CREATE MACRO if_near(got, approximation, tolerance) AS IF(abs(got - approximation) <= tolerance, got, approximation);

CREATE TABLE by_cause AS
SELECT {population: population, subgroup: subgroup, year: year} AS id, age, cause, deaths, exposure
FROM (FROM input WHERE deaths IS NOT NULL
  UNION ALL BY NAME SELECT population, 'all' AS subgroup, year, age, cause, sum(deaths) AS deaths, sum(exposure) AS exposure
  FROM input WHERE subgroup != 'all' GROUP BY ALL);

CREATE TABLE all_causes AS
SELECT *, deaths / exposure AS observed, age + 0.5 - 80 AS t
FROM (SELECT id, age, omega, sum(deaths) AS deaths, any_value(exposure) AS exposure FROM by_cause JOIN omegas ON year = id.year GROUP BY ALL);

-- The Kannisto curve of the ages from 80, by Fisher scoring. c00, c01 and c11 are the covariance of its level and slope.
CREATE MACRO logistic(z) AS 1 / (1 + exp(-z));
CREATE TABLE kannisto AS
WITH RECURSIVE fit AS (
  SELECT DISTINCT id, 0 AS step, -3::DOUBLE AS level, 0.1::DOUBLE AS slope, 0::DOUBLE AS c00, 0::DOUBLE AS c01, 0::DOUBLE AS c11 FROM all_causes
  UNION ALL
  SELECT id, step + 1, level + (i11 * s0 - i01 * s1) / det, slope + (i00 * s1 - i01 * s0) / det, i11 / det, -i01 / det, i00 / det
  FROM (
    SELECT id, step, level, slope, sum(score) AS s0, sum(score * t) AS s1, sum(w) AS i00, sum(w * t) AS i01, sum(w * t * t) AS i11, i00 * i11 - i01 ^ 2 AS det
    FROM (SELECT *, logistic(level + slope * t) AS m, (deaths - exposure * m) * (1 - m) AS score, exposure * m * (1 - m) ^ 2 AS w
      FROM fit JOIN all_causes USING (id) WHERE age >= 80 AND step < 15)
    GROUP BY id, step, level, slope))
FROM fit WHERE step = 15;

-- kept is the weight of the observed rate. The curve takes over at 100 deaths, and from age 95.
CREATE TABLE fitted AS
SELECT *, logistic(level + slope * t) AS curve, kept * observed + (1 - kept) * curve AS mx, rule_ax(age, mx) AS ax
FROM (
  SELECT *, min(CASE WHEN age < 80 OR NOT getvariable('modelled') THEN 1 WHEN age >= 95 THEN 0 ELSE least(greatest((deaths - 100) / 5, 0), 1) END)
    OVER (PARTITION BY id ORDER BY age) AS kept
  FROM all_causes) JOIN kannisto USING (id);
CREATE TABLE rates AS SELECT id, age, omega, mx, ax, deaths, exposure, observed FROM fitted;

-- The standard error of each measure of an id {of, ...}, from m·∂f/∂m at each age. A death moves its
-- own age's rate as far as that is kept, and through the curve all rates as far as they are fitted.
CREATE MACRO errors_of(gradients) AS TABLE
WITH g AS (SELECT g.id, measure, value, r.* EXCLUDE id FROM query_table(gradients) g JOIN fitted r ON (r.id, r.age) = (g.id.of, g.age)),
by_curve AS (
  SELECT id, measure, sum(value * (1 - kept) * curve * (1 - curve) / mx) AS by_level, sum(value * (1 - kept) * curve * (1 - curve) / mx * t) AS by_slope
  FROM g GROUP BY ALL)
SELECT b.id, b.measure, sqrt(sum(IF(r.kept = 1, r.deaths, r.exposure * r.mx) * (coalesce(g.value, 0) * r.kept / (r.exposure * r.mx)
  + IF(r.age < 80, 0, (1 - r.curve) * (by_level * (r.c00 + r.c01 * r.t) + by_slope * (r.c01 + r.c11 * r.t)))) ^ 2)) AS value
FROM by_curve b JOIN fitted r ON r.id = b.id.of LEFT JOIN g ON (g.id, g.measure, g.age) = (b.id, b.measure, r.age) GROUP BY 1, 2;

CREATE TABLE shares AS
SELECT id, age, cause, deaths / sum(deaths) OVER (PARTITION BY id, age) AS share FROM by_cause WHERE cause IS NOT NULL;

CREATE TABLE levels AS FROM measures_of(rates);
CREATE TABLE core AS FROM core_of(rates);
CREATE TABLE threshold AS FROM thresholds_of(rates);

-- One life table at a time

CREATE TABLE periods AS SELECT DISTINCT population, year, last_year FROM input WHERE deaths IS NOT NULL;
CREATE TABLE want_measures AS FROM (SELECT unnest(id), 0 AS age, NULL::VARCHAR AS flags, * FROM levels) JOIN periods USING (population, year)
JOIN (
  -- Deaths peak where the rate equals the slope of its logarithm, which is nearly a line about there.
  -- The mode follows this input's noise more closely than a line does; measures/mode_test.go holds it to 0.02.
  SELECT population, subgroup, year, if_near(mode, (ln(slope) - intercept) / slope, 0.75) AS mode
  FROM measures JOIN (
    SELECT unnest(id), regr_slope(ln(observed), age + 0.5) AS slope, regr_intercept(ln(observed), age + 0.5) AS intercept
    FROM rates JOIN (SELECT {population: population, subgroup: subgroup, year: year} AS id, mode FROM measures) USING (id)
    WHERE abs(age + 0.5 - mode) <= 7 GROUP BY id) USING (population, subgroup, year)) USING (population, subgroup, year);

CREATE TABLE spans AS
SELECT {of: id, age: first, age_to: last} AS id, age, mx, IF(age = last, 0, ax) AS ax, coalesce(last, omega) AS omega
FROM rates, (VALUES (15, NULL), (65, NULL), (20, 65), (20, 80), (20, 90)) AS span(first, last) WHERE age BETWEEN first AND coalesce(last, 110);
CREATE TABLE want_measures_by_age AS SELECT unnest(id, recursive := true), * FROM measures_of(spans);

CREATE TABLE want_life_tables AS
SELECT unnest(id), IF(open, NULL, 1) AS width, (sum(dx * t) OVER (PARTITION BY id ORDER BY age) - dx * t) / e0 AS lorenz, * FROM columns_of(rates);

CREATE TABLE want_counts AS
SELECT unnest(id), *, IF(age = 110, NULL, 1) AS width, NULL::DOUBLE AS weight
FROM (SELECT id, age, deaths, exposure FROM all_causes UNION ALL BY NAME FROM by_cause JOIN shares USING (id, age, cause));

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

CREATE TABLE whole_gradient AS SELECT * REPLACE ({of: id} AS id) FROM gradient;
CREATE TABLE standard_error AS SELECT * REPLACE (id.of AS id) FROM errors_of(whole_gradient);
CREATE TABLE want_standard_errors AS SELECT unnest(id), * FROM wide(standard_error);

CREATE TABLE span_nudges AS
SELECT row_number() OVER () AS id, spans.id AS span, age AS moved, sign FROM spans, (VALUES (-1), (1)) AS signs(sign) WHERE age IS DISTINCT FROM spans.id.age_to;
CREATE TABLE nudged_spans AS
SELECT n.id, age, omega, mx * IF(age = moved, 1 + sign * 1e-4, 1) AS m, m AS mx, IF(age = 110, 1 / m, ax) AS ax FROM span_nudges n JOIN spans ON spans.id = span;
CREATE TABLE span_gradient AS
SELECT span AS id, moved AS age, measure, sum(sign * value) / 2e-4 AS value FROM core_of(nudged_spans) JOIN span_nudges USING (id) GROUP BY 1, 2, 3;
CREATE TABLE error_by_age AS FROM errors_of(span_gradient);
CREATE TABLE want_standard_errors_by_age AS SELECT unnest(id, recursive := true), * FROM wide(error_by_age);

-- Differences. Each has the id {of, other, gap}; a change has no gap.

CREATE TABLE differences AS
SELECT {of: b.id, other: a.id, gap: gap} AS id
FROM levels a, levels b, (VALUES (''), ('to_b'), ('to_north')) AS gaps(gap)
WHERE CASE gap WHEN '' THEN a.id = year_before(b.id)
  WHEN 'to_b' THEN a.id = {population: 'B', subgroup: 'all', year: b.id.year} AND b.id.population NOT IN ('B', 'D')
  ELSE a.id = {population: b.id.population, subgroup: 'north', year: b.id.year} AND b.id != a.id END;

CREATE TABLE pairs AS
SELECT d.id, b.age, a.mx AS m0, b.mx AS m1, a.ax AS a0, b.ax AS a1, a.observed AS o0, b.observed AS o1, (a.omega + b.omega) / 2 AS omega
FROM differences d JOIN rates b ON b.id = d.id.of JOIN rates a ON (a.id, a.age) = (d.id.other, b.age);

-- Horiuchi's integral by four Gauss-Legendre nodes. At each, one age goes a little further along its
-- own path, or only its rate moves, which the split by cause needs.
-- These tables are many, so each gets a plain number for its id.
CREATE TABLE moves AS
SELECT row_number() OVER () AS id, d.id AS pair, moved, only_rate, node, sign, weight * sign / 2e-3 AS weight
FROM differences d, range(111) AS ages(moved), (VALUES (-1), (1)) AS signs(sign), (VALUES (false), (true)) AS kinds(only_rate),
  (SELECT 0.5 + side * sqrt(3 / 7 + far * 2 / 7 * sqrt(1.2)) / 2 AS node, (18 - far * sqrt(30)) / 72 AS weight FROM (VALUES (-1), (1)) AS s(side), (VALUES (-1), (1)) AS f(far))
WHERE NOT only_rate OR d.id.other IN (SELECT id FROM shares);
CREATE TABLE along AS
SELECT id, age, omega, mx, ax FROM (
  SELECT moves.id, age, omega, IF(age = moved, sign * 1e-3, 0) AS step, m0 + node * (m1 - m0) + step * IF(only_rate, m0 / 10, m1 - m0) AS mx,
    IF(age = 110, 1 / mx, a0 + (node + IF(only_rate, 0, step)) * (a1 - a0)) AS ax
  FROM moves JOIN pairs ON pairs.id = pair);
CREATE TABLE integral AS
SELECT pair AS id, moved AS age, measure, sum(weight * value) FILTER (NOT only_rate) AS value, sum(weight * value) FILTER (only_rate) AS per_tenth
FROM core_of(along) JOIN moves USING (id) GROUP BY 1, 2, 3;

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
SELECT id, age, cause, measure, slope * own_change + (value - slope * (o1 - o0)) * abs(own_change) / sum(abs(own_change)) OVER (PARTITION BY id, age, measure) AS value
FROM (
  SELECT i.*, b.cause, o0, o1, per_tenth / (m0 / 10) * (m0 + m1) / (o0 + o1) AS slope, b.share * o1 - a.share * o0 AS own_change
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
  list(observed ORDER BY id.year) FILTER (id.subgroup = 'north') AS north, list(observed ORDER BY id.year) FILTER (id.subgroup = 'south') AS south,
  list(mx ORDER BY id.year) FILTER (id.subgroup = 'all') AS pooled, sum(mx) FILTER (id.subgroup = 'all') / sum(observed) FILTER (id.subgroup = 'all') AS scale,
  list(exposure ORDER BY id.year) FILTER (id.subgroup = 'north') AS in_north, list(exposure ORDER BY id.year) FILTER (id.subgroup = 'all') AS in_all
FROM rates WHERE id.population = 'G' GROUP BY age;

-- Below the age in turn all is of one year, and above it of the other. At that age, north's rate, south's
-- rate and the shares each come from either year. 1 is the old year and 2 the new.
-- The pooled table moves in proportion to the observed rate. Where own is set, it has its own rate of the year p instead.
CREATE TABLE mixed AS
SELECT {age: turn, below: below, n: n, s: s, p: p, own: own} AS id, age, omega, in_north[p] / in_all[p] AS share,
  CASE WHEN age < turn THEN pooled[below] WHEN age > turn THEN pooled[3 - below] WHEN own THEN pooled[p]
    ELSE scale * (share * north[n] + (1 - share) * south[s]) END AS mx, rule_ax(age, mx) AS ax
FROM mix, range(111) AS turns(turn), range(1, 3) AS a(below), range(1, 3) AS b(n), range(1, 3) AS c(s), range(1, 3) AS d(p), (VALUES (false), (true)) AS e(own)
WHERE NOT own OR n = p AND s = p;
CREATE TABLE effect AS
WITH v AS MATERIALIZED (SELECT unnest(id), measure, value FROM core_of(mixed)),
parts AS (
  SELECT 'north' AS subgroup, 'mortality' AS effect, age, measure, sum((2 * n - 3) * value) / 8 AS value FROM v WHERE NOT own GROUP BY ALL
  UNION ALL SELECT 'south', 'mortality', age, measure, sum((2 * s - 3) * value) / 8 FROM v WHERE NOT own GROUP BY ALL
  UNION ALL SELECT 'all', 'composition', age, measure, sum((2 * p - 3) * value) / 4 FROM v WHERE n = s AND NOT own GROUP BY ALL),
steps AS (SELECT age, measure, sum((2 * p - 3) * value) / 2 AS step FROM v WHERE own GROUP BY ALL),
sizes AS (
  SELECT age, in_north[1] / in_all[1] AS p0, in_north[2] / in_all[2] AS p1, unnest(['north', 'south', 'all']) AS subgroup,
    unnest([(p0 + p1) * (north[2] - north[1]), (2 - p0 - p1) * (south[2] - south[1]), (p1 - p0) * (list_sum(north) - list_sum(south))]) AS size
  FROM mix)
SELECT subgroup, effect, age, measure, value + (step - sum(value) OVER by_age) * abs(size) / sum(abs(size)) OVER by_age AS value
FROM parts JOIN steps USING (age, measure) JOIN sizes USING (age, subgroup) WINDOW by_age AS (PARTITION BY age, measure);
CREATE TABLE want_subgroup_decompositions AS SELECT 'G' AS population, 2001 AS year, 2000 AS year_from, * FROM wide(effect);

CREATE TABLE cohort AS
SELECT id.year AS year, exposure / sum(exposure) OVER (PARTITION BY id.year) AS weight, id, ex, variance, theil, mld, aid, edagger,
  sum(exposure * ex) OVER (PARTITION BY id.year) / sum(exposure) OVER (PARTITION BY id.year) AS mean
FROM levels JOIN rates USING (id) WHERE age = 0 AND id.subgroup != 'all';
CREATE TABLE mixed_cohort AS
SELECT year AS id, age, any_value(omega) AS omega, sum(weight * dx) / sum(weight * person_years) AS mx, sum(weight * dx * ax) / sum(weight * dx) AS ax
FROM cohort JOIN columns USING (id) GROUP BY year, age;
CREATE TABLE want_between_within AS
SELECT 'G' AS population, 'all' AS subgroup, * FROM (
  SELECT year, 'variance' AS measure, sum(weight * variance) AS within_groups, sum(weight * (ex - mean) ^ 2) AS between_groups FROM cohort GROUP BY year
  UNION ALL SELECT year, 'theil', sum(weight * ex / mean * theil), sum(weight * ex / mean * ln(ex / mean)) FROM cohort GROUP BY year
  UNION ALL SELECT year, 'mld', sum(weight * mld), sum(weight * ln(mean / ex)) FROM cohort GROUP BY year
  UNION ALL SELECT year, measure, sum(weight * IF(measure = 'aid', aid, edagger)) AS own, any_value(value) - own
  FROM cohort JOIN core_of(mixed_cohort) m ON m.id = year WHERE measure IN ('aid', 'edagger') GROUP BY year, measure);

-- The settings compare G in 2000 with G in 2001, by cause and by subgroup.
CREATE TABLE compared AS
SELECT 'by_cause' AS name, measure, age, cause, NULL::VARCHAR AS subgroup, NULL::VARCHAR AS effect, value AS contribution FROM cause_contribution WHERE (id.of.subgroup, id.gap) = ('all', '')
UNION ALL SELECT 'by_subgroup', measure, age, NULL, subgroup, effect, value FROM effect;

-- To first order, a part is its own observed change times a weight, plus a share of what such changes leave of the age's
-- contribution. Each cause's or subgroup's deaths count for it by a factor.
CREATE TABLE pooled_noise AS
SELECT r.id.year AS year, r.age, measure, (per_tenth / (m0 / 10) * mx) ^ 2 AS weight, deaths,
  weight * IF(kept = 1, 1 / deaths, (1 - curve) ^ 2 * (c00 + 2 * c01 * t + c11 * t * t)) AS variance
FROM integral i JOIN pairs USING (id, age) JOIN fitted r ON r.id IN (i.id.of, i.id.other) AND r.age = i.age
WHERE (i.id.of.population, i.id.of.subgroup, i.id.gap) = ('G', 'all', '');
CREATE TABLE subgroup_shares AS
SELECT id.subgroup AS subgroup, id.year AS year, age, deaths / sum(deaths) OVER (PARTITION BY id.year, age) AS of_deaths,
  exposure / sum(exposure) OVER (PARTITION BY id.year, age) AS of_people
FROM rates WHERE id.population = 'G' AND id.subgroup != 'all';
CREATE TABLE factors AS
WITH s AS (SELECT *, avg(of_people) OVER (PARTITION BY subgroup, age) / of_people AS ratio FROM subgroup_shares)
SELECT year, age, part, of_deaths, CASE part WHEN subgroup THEN ratio WHEN 'all' THEN 1 - ratio ELSE 0 END AS factor
FROM s, (VALUES ('north'), ('south'), ('all')) AS parts(part)
UNION ALL SELECT id.year, age, part, share, (part = cause)::INT
FROM shares, (VALUES ('heart'), ('lung')) AS parts(part) WHERE id.subgroup = 'all';
CREATE TABLE part_error AS
SELECT measure, age, part, sqrt(sum(of_deaths * (weight * (factor - rest) ^ 2 / deaths + variance * rest * (2 * factor - rest)))) AS error
FROM (SELECT measure, age, coalesce(cause, subgroup) AS part, abs(contribution) / sum(abs(contribution)) OVER (PARTITION BY name, measure, age) AS rest FROM compared)
JOIN factors USING (age, part) JOIN pooled_noise USING (measure, year, age) GROUP BY ALL;
CREATE TABLE want_comparisons AS
SELECT c.*, if_near(got.standard_error, error, 0.03 * error + 0.01 * max(error) OVER (PARTITION BY c.measure, part)) AS standard_error,
  if_near(got.total_standard_error, whole.standard_error, 1e-4 * whole.standard_error) AS total_standard_error, whole.outlives
FROM compared c JOIN comparisons got ON (got.name, got.measure, got.age, got.cause, got.subgroup) IS NOT DISTINCT FROM (c.name, c.measure, c.age, c.cause, c.subgroup)
JOIN part_error e ON (e.measure, e.age, part) = (c.measure, c.age, coalesce(c.cause, c.subgroup))
JOIN by_measure whole ON (whole.id.of.population, whole.id.of.subgroup, whole.id.gap, whole.measure) = ('G', 'all', '', c.measure);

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
UNION ALL SELECT id.population, id.subgroup, NULL, replace(any_value(file), 'plain', IF(id.population = 'G', 'grouped', 'plain')), NULL, 'note',
  'the rates of old single ages are those of a Kannisto curve, as in the HMD; life_tables.old_ages = "observed" keeps them as they are'
FROM fitted, (SELECT any_value(file) AS file FROM input) WHERE kept < 1 GROUP BY 1, 2
UNION ALL SELECT 'D', 'all', NULL, NULL, NULL, 'note', '1 of its tables have no gap to_b, as the other side has none of the same years and first age';

-- The formulas of docs/methods.md, written apart from the program and for clarity alone.
--
-- A "rates" relation holds life tables by single age: id, age, mx, ax and omega. The highest age of
-- an id is open, and its ax is its life expectancy, or 0 where a range ends.

-- Andreev and Kingkade's a at age 0 for women, 1/m at 110+, and else half a year.
CREATE MACRO rule_ax(age, m) AS CASE
  WHEN age = 110 THEN 1 / m
  WHEN age > 0 THEN 0.5
  WHEN m < 0.01724 THEN 0.14903 - 2.05527 * m
  WHEN m < 0.06891 THEN 0.04667 + 3.88089 * m
  ELSE 0.31411 END;

CREATE MACRO columns_of(rates) AS TABLE
WITH q AS (
  SELECT *, age - min(age) OVER (PARTITION BY id) AS x, age = max(age) OVER (PARTITION BY id) AS open,
    omega - min(age) OVER (PARTITION BY id) AS horizon, IF(open, 1, mx / (1 + (1 - ax) * mx)) AS qx
  FROM query_table(rates)),
l AS (
  SELECT *, coalesce(product(1 - qx) OVER (PARTITION BY id ORDER BY age ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 1) AS lx,
    lx * qx AS dx, lx - dx AS l_next, l_next + ax * dx AS person_years, x + ax AS t,
    (1 - 2 * qx / 3 + (ax - 0.5) * (2 - qx) + 1.2 * (ax - 0.5) ^ 2 * qx) / (2 - qx) AS a_hat,
    IF(open, lx ^ 2 * ax / 2, l_next ^ 2 + a_hat * (lx ^ 2 - l_next ^ 2)) AS l_squared
  FROM q),
e AS (SELECT *, sum(person_years) OVER (PARTITION BY id ORDER BY age DESC) AS tx, tx / lx AS ex FROM l)
SELECT *, first(ex) OVER by_age AS e0, IF(open, ex, ex + ax * (lead(ex) OVER by_age - ex)) AS e_at_death
FROM e WINDOW by_age AS (PARTITION BY id ORDER BY age);

CREATE MACRO smooth_measures_of(rates) AS TABLE
WITH sums AS (
  SELECT id, any_value(e0) AS ex, any_value(horizon) AS w, sum(l_squared) AS shared_ex, sum(dx * (t - e0) ^ 2) AS variance,
    sum(dx * e_at_death) AS edagger, sum(dx * t / e0 * ln(t / e0)) AS theil, sum(dx * ln(e0 / t)) AS mld,
    sum(dx * ln(t) ^ 2) - sum(dx * ln(t)) ^ 2 AS varlog, sum(dx * abs(t - e0)) AS mad, 1 - sum(dx * sqrt(t / e0)) ^ 2 AS atkinson
  FROM columns_of(rates) GROUP BY id)
SELECT *, ex - shared_ex AS aid, aid / ex AS gini, 1 - gini AS drewnowski, sqrt(variance) AS sd, sd / ex AS cv, edagger / ex AS entropy,
  aid * w / (ex * (w - ex)) AS gini_norm, sd / sqrt(ex * (w - ex)) AS sd_norm, 2 * w * edagger / (w ^ 2 - ex ^ 2) AS edagger_norm
FROM sums;

-- A row for each id and core measure.
CREATE MACRO core_of(rates) AS TABLE
UNPIVOT (SELECT id, ex, gini, aid, sd, cv, edagger, entropy, gini_norm, sd_norm, edagger_norm FROM smooth_measures_of(rates))
ON COLUMNS(* EXCLUDE id) INTO NAME measure VALUE value;

-- Survival is linear between ages. The shortest half has one end at a whole age, so all of those are tried.
-- Where a range ends, ax is 0 and its survivors all die at once.
CREATE MACRO measures_of(rates) AS TABLE
WITH c AS MATERIALIZED (FROM columns_of(rates)),
levels AS (
  SELECT id, NULL AS one_end, unnest([0.25, 0.5, 0.75]::DOUBLE[]) AS level FROM c WHERE x = 0
  UNION ALL SELECT id, x, IF(ax = 0, 0.5, IF(lx > 0.5, lx - 0.5, lx + 0.5)) FROM c),
reached AS (
  SELECT id, one_end, level, x + IF(open, ax * ln(lx / level), (lx - level) / dx) AS years
  FROM levels JOIN c USING (id) WHERE level <= lx AND level > l_next),
quantiles AS (
  SELECT id, max(years) FILTER (one_end IS NULL AND level = 0.5) AS median,
    min(years) FILTER (one_end IS NULL) AS q25, max(years) FILTER (one_end IS NULL) AS q75, q75 - q25 AS iqr, min(abs(years - one_end)) AS c50
  FROM reached GROUP BY id)
SELECT * EXCLUDE (survivors) REPLACE (IF(survivors > 0.5, NULL, median) AS median, IF(survivors > 0.75, NULL, iqr) AS iqr, IF(survivors > 0.5, NULL, c50) AS c50,
  IF(survivors > 0.75, NULL, q25) AS q25, IF(survivors > 0.25, NULL, q75) AS q75)
FROM smooth_measures_of(rates) JOIN quantiles USING (id) LEFT JOIN (SELECT id, lx AS survivors FROM c WHERE ax = 0) USING (id);

CREATE MACRO curves_of(rates) AS TABLE
SELECT id, age, -ln(lx) + sum(dx * e_at_death) OVER above / tx AS h,
  (sum(dx * t ^ 2) OVER above - lx * x ^ 2) / (2 * tx) AS mean_age, sum(l_squared) OVER above / tx AS d
FROM columns_of(rates) WINDOW above AS (PARTITION BY id ORDER BY age DESC);

-- A row for each id and measure that has a threshold age.
CREATE MACRO thresholds_of(rates) AS TABLE
WITH g AS (UNPIVOT (
  SELECT id, age, h - 1 AS edagger, h - 1 - m.entropy AS entropy, h - 1 + 2 * ex * m.edagger / (w ^ 2 - ex ^ 2) AS edagger_norm,
    mean_age - ex AS sd, mean_age - ex - variance / ex AS cv, mean_age - ex - variance * (w - 2 * ex) / (2 * ex * (w - ex)) AS sd_norm,
    1 - 2 * d AS aid, drewnowski - 2 * d AS gini, drewnowski + m.aid / (w - ex) - 2 * d AS gini_norm
  FROM curves_of(rates) JOIN smooth_measures_of(rates) m USING (id)) ON COLUMNS(* EXCLUDE (id, age)) INTO NAME measure VALUE g)
SELECT id, measure, min(age + g / (g - g_next)) AS value
FROM (SELECT *, lead(g) OVER (PARTITION BY id, measure ORDER BY age) AS g_next FROM g)
WHERE g < 0 AND g_next >= 0 GROUP BY ALL;

-- Turns rows of measure and value into a column for each core measure.
CREATE MACRO wide(long) AS TABLE
FROM query_table(long) PIVOT (sum(value) FOR measure IN ('ex', 'gini', 'aid', 'sd', 'cv', 'edagger', 'entropy', 'gini_norm', 'sd_norm', 'edagger_norm'));

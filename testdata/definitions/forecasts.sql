-- What the forecast tables should hold, from the table input of 2000-2019 and the targets for 2020-2022.
--
-- The input's rates are log-linear in age and year, so the plain forecast continues it exactly.
-- The constrained rates have no closed form. They are taken from the output, and are pinned by their
-- measures, which the test compares with the targets.

CREATE TABLE law AS
SELECT year, age, exp(-9.3 + 0.085 * age - 0.015 * (year - 2000)) AS rate FROM range(2000, 2023) AS years(year), range(111) AS ages(age);

CREATE TABLE rates AS
SELECT {variant: variant, year: year} AS id, age, rate AS mx, rule_ax(age, rate) AS ax, 122 AS omega
FROM (SELECT 'plain' AS variant, * FROM law UNION ALL BY NAME SELECT variant, year, age, rate FROM forecast_rates WHERE variant = 'constrained');

CREATE TABLE data AS SELECT year AS id, age, deaths / exposure AS mx, rule_ax(age, mx) AS ax, 122 AS omega FROM input;

CREATE TABLE want_forecast_rates AS
SELECT 'F' AS population, 'all' AS subgroup, unnest(c.id), c.age, c.mx AS rate, c.ax, dx, data.mx AS observed, 'mortality' AS kind
FROM columns_of(rates) c LEFT JOIN data ON (data.id, data.age) = (c.id.year, c.age);

CREATE TABLE want_forecast_measures AS
SELECT 'F' AS population, 'all' AS subgroup, unnest(c.id), c.measure, c.value, target, o.value AS observed, 'mortality' AS kind
FROM core_of(rates) c LEFT JOIN core_of(data) o ON (o.id, o.measure) = (c.id.year, c.measure)
LEFT JOIN targets t ON (t.year, t.measure, 'constrained') = (c.id.year, c.measure, c.id.variant)
WHERE c.measure IN ('ex', 'edagger');

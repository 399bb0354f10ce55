-- What the forecast tables should hold, from the table input of 2000-2019 and the targets for 2020-2022.
--
-- The test holds the plain rates to the input's law, which each method continues, and the measures of
-- the constrained ones to the targets. All other columns follow here from those rates.

CREATE TABLE rates AS SELECT {variant: variant, year: year} AS id, age, rate AS mx, rule_ax(age, rate) AS ax, 122 AS omega FROM forecast_rates;

CREATE TABLE data AS SELECT year AS id, age, deaths / exposure AS mx, rule_ax(age, mx) AS ax, 122 AS omega FROM input;

CREATE TABLE want_forecast_rates AS
SELECT 'F' AS population, 'all' AS subgroup, unnest(c.id), c.age, c.mx AS rate, c.ax, dx, data.mx AS observed, 'mortality' AS kind
FROM columns_of(rates) c LEFT JOIN data ON (data.id, data.age) = (c.id.year, c.age);

-- An interval reaches equally far both ways, for edagger in logarithms, and both variants have the same.
-- measures/forecast/guided_test.go holds how far that is to its formula.
CREATE TABLE reach AS
SELECT year, measure, IF(measure = 'ex', high - low, ln(high / low)) / 2 AS reach FROM forecast_measures WHERE variant = 'plain' AND year > 2019 AND high > low;

CREATE TABLE want_forecast_measures AS
SELECT 'F' AS population, 'all' AS subgroup, unnest(c.id), c.measure, c.value, target, o.value AS observed, 'mortality' AS kind,
  IF(c.measure = 'ex', c.value - reach, c.value / exp(reach)) AS low, IF(c.measure = 'ex', c.value + reach, c.value * exp(reach)) AS high
FROM core_of(rates) c LEFT JOIN core_of(data) o ON (o.id, o.measure) = (c.id.year, c.measure)
LEFT JOIN reach r ON (r.year, r.measure) = (c.id.year, c.measure)
LEFT JOIN targets t ON (t.year, t.measure, 'constrained') = (c.id.year, c.measure, c.id.variant)
WHERE c.measure IN ('ex', 'edagger');

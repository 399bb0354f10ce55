package estimate

import (
	"math"
	"slices"
	"strings"
	"testing"

	"lifespan/measures/internal/spline"
)

func TestKannistoAgreesWithTheHMDsCode(t *testing.T) {
	counts, rates := peers(t, "input_counts_single"), peers(t, "kannisto_rates")
	for key, want := range peers(t, "kannisto_parameters") {
		c := counts[key]
		k, _ := fitKannisto(singleAges(c["age"][80:], c["deaths"][80:], c["exposure"][80:]))
		near(t, key+" a", math.Exp(k.level), want["a_converged"][0], 1e-7)
		near(t, key+" b", k.slope, want["b_converged"][0], 1e-6)

		population, _, _ := strings.Cut(key, " ")
		data := Data{Age: single(110), Deaths: c["deaths"], Exposure: c["exposure"]}
		for i, women := range counts[population+" female 2019"]["deaths"] {
			data.Fewest = append(data.Fewest, min(women, counts[population+" male 2019"]["deaths"][i]))
		}
		got := must(Table(data, Options{})).Mx[80:]
		for i, m := range rates[key]["mx_hmd_code"] {
			// The HMD's code stops a little short of the optimum, so the fitted ages are held to the converged curve.
			if float64(80+i) >= want["replace_from"][0] {
				odds := want["a_converged"][0] * math.Exp(want["b_converged"][0]*(float64(i)+0.5))
				m = odds / (1 + odds)
			}
			near(t, []any{key, 80 + i}, got[i], m, 2e-6)
		}
	}
}

func TestSmoothingAgreesWithMortalitySmooth(t *testing.T) {
	counts, rates := peers(t, "input_counts_single"), peers(t, "smooth_rates")
	for key, want := range peers(t, "smooth_and_mode") {
		model := spline.Counts{Basis: spline.Even(76, 25, 0.01)}
		model.Events, model.Exposure = counts[key]["deaths"][30:106], counts[key]["exposure"][30:106]
		for i := range 77 {
			model.Starts = append(model.Starts, i)
		}
		for column, lambda := range map[string]float64{"log_mx_lambda1000": 1000, "log_mx_bic": want["lambda"][0]} {
			for i, m := range must(model.Fit(lambda, nil)).Rates {
				near(t, []any{key, column, 30 + i}, math.Log(m), rates[key][column][i], 1e-5)
			}
		}
		best := must(model.Fit(want["lambda"][0], nil)).BIC
		if !slices.Contains(model.Events, 0) { // the package's deviance takes a count of 0 as a small positive one
			near(t, key+" BIC", best, want["bic"][0], 1e-3)
		}
		for _, lambda := range spline.Lambdas {
			if must(model.Fit(lambda, nil)).BIC < best-1e-6 {
				t.Errorf("%s: %g has a lower BIC than the package's choice", key, lambda)
			}
		}
	}
}

func TestUngroupingAgreesWithUngroup(t *testing.T) {
	grouped, singles := peers(t, "input_counts_abridged85"), peers(t, "input_counts_single")
	for key, want := range peers(t, "pclm_fitted") {
		model := spline.Counts{Basis: spline.Even(111, 55, 0.01)}
		model.Events, model.Exposure = grouped[key]["deaths"], singles[key]["exposure"]
		for _, x := range append(abridged(85), 111) {
			model.Starts = append(model.Starts, int(x))
		}
		for i, m := range must(model.Fit(10, nil)).Rates {
			near(t, []any{key, i}, m/want["mx_core_converged"][i], 1, 1e-5)
		}
	}
}

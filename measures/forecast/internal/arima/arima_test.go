package arima

import (
	"archive/zip"
	"encoding/csv"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"
)

const shared = "../../../../../shared/"

func number(t *testing.T, text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestAgainstR(t *testing.T) {
	reference, err := os.ReadFile(shared + "reference/r_arima.csv")
	if err != nil {
		t.Skip("the shared data are not beside the project")
	}
	hmd, err := zip.OpenReader(shared + "data/hmd/hmd_statistics_20241010.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer hmd.Close()
	rows, _ := csv.NewReader(strings.NewReader(string(reference))).ReadAll()
	if len(rows) != 13 {
		t.Fatalf("%d rows", len(rows))
	}
	for _, row := range rows[1:] {
		kind := row[1][:1] + "ltper_1x1"
		table, err := fs.ReadFile(hmd, "hmd_statistics_20241010/lt_"+row[1]+"/"+kind+"/"+row[0]+"."+kind+".txt")
		if err != nil {
			t.Fatal(err)
		}
		var e0 []float64
		for line := range strings.Lines(string(table)) {
			if f := strings.Fields(line); len(f) == 10 && f[1] == "0" && f[0] >= "1960" && f[0] <= "2014" {
				e0 = append(e0, number(t, f[9]))
			}
		}
		m := Fit(e0, int(number(t, row[2])), int(number(t, row[4])))
		mean, se := m.Forecast(36)
		for i, got := range []float64{m.Drift, m.LogLik, mean[0], mean[35], se[35]} {
			if want := number(t, row[5+i]); !(math.Abs(got-want) <= 0.01) {
				t.Errorf("%v: %s = %g, want %g", row[:5], rows[0][5+i], got, want)
			}
		}
	}
}

func TestAutocovarianceIsThatOfTheInfiniteMovingAverage(t *testing.T) {
	p := process{ar: [2]float64{0.5, -0.3}, ma: [2]float64{0.4, 0.2}}
	psi := []float64{1, 0.5 + 0.4, 0.5*0.9 - 0.3 + 0.2}
	for j := 3; j < 200; j++ {
		psi = append(psi, 0.5*psi[j-1]-0.3*psi[j-2])
	}
	gamma := make([]float64, 6)
	p.autocovariance(gamma)
	for lag, got := range gamma {
		want := 0.0
		for j := range 190 {
			want += psi[j] * psi[j+lag]
		}
		if math.Abs(got-want) > 1e-12 {
			t.Errorf("lag %d: %g, want %g", lag, got, want)
		}
	}
}

func TestAutoFindsTheProcess(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	y, step := []float64{0}, 0.0
	for i := range 300 {
		step = 0.6*step + random.NormFloat64()
		y = append(y, y[i]+2+step)
	}
	// An AR(1) of 0.6 makes the two-step error's variance 1 + 1.6².
	m := Auto(y)
	if _, se := m.Forecast(2); m.P == 0 || math.Abs(m.Drift-2) > 0.4 || math.Abs(se[1]/math.Sqrt(1+1.6*1.6)-1) > 0.12 {
		t.Errorf("ARIMA(%d,1,%d) with drift %g and errors %v", m.P, m.Q, m.Drift, se)
	}
	if mean, _ := Auto([]float64{1, 2, 3, 4, 5, 6}).Forecast(2); mean[1] != 8 {
		t.Errorf("a straight line goes on to %v", mean)
	}
}

package kernel

import (
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"
)

func randomBlock(rule string) *Block {
	random := rand.New(rand.NewPCG(1, 2))
	var schedules []*Schedule
	for range Lanes {
		var t Table
		for x := range 111 {
			t.Age, t.Ax = append(t.Age, float64(x)), append(t.Ax, 0.3+0.4*random.Float64())
			t.Mx = append(t.Mx, 1e-4*math.Exp(0.08*float64(x))*(0.5+random.Float64()))
		}
		s := &Schedule{}
		s.Set(t, Options{GiniRule: rule})
		schedules = append(schedules, s)
	}
	b := &Block{}
	b.Load(schedules)
	for i := range 111 {
		for k := range Lanes {
			b.DMx[i][k], b.DAx[i][k] = b.Mx[i][k]*random.NormFloat64()/10, random.NormFloat64()/100
		}
	}
	return b
}

// node does all that one node of Horiuchi's integral takes.
func node(path, from *Block, dst []Column) {
	path.Between(from, 0.3)
	path.Backward()
	path.Forward()
	path.Derive()
	path.Chain(dst, Core, 0.7)
}

func withAVX2(t testing.TB, on bool) {
	before := useAVX2
	if on && !before {
		t.Skip("this processor or build has no AVX2")
	}
	useAVX2 = on
	t.Cleanup(func() { useAVX2 = before })
}

func TestVectorAndPortableGiveTheSameBits(t *testing.T) {
	fuses := func(s debug.BuildSetting) bool { return s.Key == "GOAMD64" && s.Value > "v2" }
	if info, _ := debug.ReadBuildInfo(); slices.ContainsFunc(info.Settings, fuses) {
		t.Skip("this build fuses the portable loops' multiplications, and never runs them")
	}
	withAVX2(t, true)
	for _, rule := range []string{Parabola, Shkolnikov, Discrete} {
		var paths [2]*Block
		var results [2][]Column
		for i, on := range []bool{true, false} {
			useAVX2, paths[i], results[i] = on, randomBlock(rule), make([]Column, len(Core))
			node(paths[i], randomBlock(rule), results[i])
		}
		sameBlocks := paths[0].State == paths[1].State && paths[0].Lx == paths[1].Lx
		if !slices.Equal(results[0], results[1]) || !sameBlocks || results[0][Gini][50][3] == 0 {
			t.Errorf("%s: the two versions differ", rule)
		}
	}
}

func BenchmarkNode(b *testing.B) {
	for _, name := range []string{"portable", "avx2"} {
		b.Run(name, func(b *testing.B) {
			withAVX2(b, name == "avx2")
			path, from, dst := randomBlock(Parabola), randomBlock(Parabola), make([]Column, len(Core))
			for b.Loop() {
				node(path, from, dst)
			}
		})
	}
}

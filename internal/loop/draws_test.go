package loop

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestExponentialHasItsMeanVarianceAndTail(t *testing.T) {
	const draws = 1 << 21
	var sum, squares, pastSeven float64
	for stream, i := Draws(1), 0; i < draws; i++ {
		x := float64(Exponential(uint32(stream.Next()))) / float64(Once)
		sum, squares = sum+x, squares+x*x
		if x > 7 {
			pastSeven++
		}
	}
	for name, ratio := range map[string]float64{
		"mean": sum / draws, "second moment": squares / draws / 2, "tail": math.Pow(pastSeven/draws/math.Exp(-7), 0.1),
	} {
		if math.Abs(ratio-1) > 0.01 {
			t.Errorf("the %s is %.3f times what it should be", name, ratio)
		}
	}
}

func TestAPickerGivesEachStripeItsShare(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		shares, total := make([]float64, 1+random.IntN(40)), 0.0
		for i := range shares {
			shares[i] = math.Pow(random.Float64(), 6)
			total += shares[i]
		}
		for i := range shares {
			shares[i] /= total
		}
		// Evenly spaced draws leave nothing to chance.
		const draws = 1 << 16
		picked, picker := make([]float64, len(shares)), NewPicker(shares)
		for i := range uint32(draws) {
			picked[picker.Pick(i<<16)] += 1.0 / draws
		}
		for i := range shares {
			if math.Abs(picked[i]-shares[i]) > 0.001 {
				t.Fatalf("stripe %d of %d got %.4f, want %.4f", i, len(shares), picked[i], shares[i])
			}
		}
	}
}

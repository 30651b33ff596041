// Package math has Go's constants. The interpreter takes each function that has no body from its own package math.
package math

const (
	MaxInt, MinInt     = MaxInt64, MinInt64
	MaxInt8, MinInt8   = 1<<7 - 1, -1 << 7
	MaxInt16, MinInt16 = 1<<15 - 1, -1 << 15
	MaxInt32, MinInt32 = 1<<31 - 1, -1 << 31
	MaxInt64, MinInt64 = 1<<63 - 1, -1 << 63

	MaxUint   = MaxUint64
	MaxUint8  = 1<<8 - 1
	MaxUint16 = 1<<16 - 1
	MaxUint32 = 1<<32 - 1
	MaxUint64 = 1<<64 - 1

	MaxFloat32, SmallestNonzeroFloat32 = 0x1p128 - 0x1p104, 0x1p-149
	MaxFloat64, SmallestNonzeroFloat64 = 0x1p1024 - 0x1p971, 0x1p-1074
)

const (
	E   = 2.71828182845904523536028747135266249775724709369995957496696763
	Pi  = 3.14159265358979323846264338327950288419716939937510582097494459
	Phi = 1.61803398874989484820458683436563811772030917980576286213544862

	Sqrt2   = 1.41421356237309504880168872420969807856967187537694807317667974
	SqrtE   = 1.64872127070012814684865078781416357165377610071014801157507931
	SqrtPi  = 1.77245385090551602729816748334114518279754945612238712821380779
	SqrtPhi = 1.27201964951406896425242246173749149171560804184009624861664038

	Ln2           = 0.693147180559945309417232121458176568075500134360255254120680009
	Ln10          = 2.30258509299404568401799145468436420760110148862877297603332790
	Log2E, Log10E = 1 / Ln2, 1 / Ln10
)

func Float32bits(f float32) uint32
func Float32frombits(b uint32) float32
func Float64bits(f float64) uint64
func Float64frombits(b uint64) float64

func Abs(x float64) float64
func Ceil(x float64) float64
func Floor(x float64) float64
func Round(x float64) float64
func RoundToEven(x float64) float64
func Trunc(x float64) float64
func Sqrt(x float64) float64
func Cbrt(x float64) float64
func Exp(x float64) float64
func Exp2(x float64) float64
func Expm1(x float64) float64
func Log(x float64) float64
func Log10(x float64) float64
func Log1p(x float64) float64
func Log2(x float64) float64
func Logb(x float64) float64
func Sin(x float64) float64
func Cos(x float64) float64
func Tan(x float64) float64
func Asin(x float64) float64
func Acos(x float64) float64
func Atan(x float64) float64
func Sinh(x float64) float64
func Cosh(x float64) float64
func Tanh(x float64) float64
func Asinh(x float64) float64
func Acosh(x float64) float64
func Atanh(x float64) float64
func Erf(x float64) float64
func Erfc(x float64) float64
func Erfinv(x float64) float64
func Erfcinv(x float64) float64
func Gamma(x float64) float64

func Pow(x, y float64) float64
func Mod(x, y float64) float64
func Remainder(x, y float64) float64
func Hypot(x, y float64) float64
func Atan2(x, y float64) float64
func Copysign(x, y float64) float64
func Dim(x, y float64) float64
func Max(x, y float64) float64
func Min(x, y float64) float64
func Nextafter(x, y float64) float64

func FMA(x, y, z float64) float64
func Ldexp(frac float64, exp int) float64
func Ilogb(x float64) int
func Pow10(n int) float64

const (
	infinity   = 0x7ff << 52
	notANumber = infinity | 1<<51 | 1
)

func NaN() float64              { return Float64frombits(notANumber) }
func IsNaN(f float64) (is bool) { return f != f }
func Signbit(x float64) bool    { return int64(Float64bits(x)) < 0 }

func Inf(sign int) float64 { return Copysign(Float64frombits(infinity), float64(sign)) }

func IsInf(f float64, sign int) bool { return f == Inf(1) && sign >= 0 || f == Inf(-1) && sign <= 0 }

func Sincos(x float64) (sin, cos float64) { return Sin(x), Cos(x) }

func Modf(f float64) (integer float64, fractional float64) { return Trunc(f), Copysign(f-Trunc(f), f) }

func Frexp(f float64) (frac float64, exp int) {
	if f == 0 || IsNaN(f) || IsInf(f, 0) {
		return f, 0
	}
	exp = Ilogb(f) + 1
	return Ldexp(f, -exp), exp
}

package main

type number int

func (number) show() {}

var shown interface{ show() } = (*number)(nil)

func main() {
	var array *[2]int
	for i := range *array {
		println(i)
	}
	println(len(make([]struct{}, 1<<60)))

	defer func() { println(recover().(error).Error()) }()
	shown.show()
}

// Output:
// 0
// 1
// 1152921504606846976
// value method main.number.show called using nil *number pointer

package main

import (
	"fmt"
	"slices"
)

func main() {
	var numbers []int
	for n := 1; n <= 1_000_000; n++ {
		numbers = append(numbers, n*n%1_000_003)
	}
	slices.Sort(numbers)
	state := 0
	for _, n := range numbers {
		state = (state*31 + n) % 1_000_000_007
	}
	fmt.Println(state)
}

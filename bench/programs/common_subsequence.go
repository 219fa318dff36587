package main

import "fmt"

func letters(count, seed int) []int {
	out := make([]int, count)
	for i := range out {
		n := i + 1
		out[i] = (n*n*seed + n) % 1009 % 4
	}
	return out
}

func longest(left, right []int) int {
	table := make([][]int, len(left)+1)
	for i := range table {
		table[i] = make([]int, len(right)+1)
	}
	for i := 1; i <= len(left); i++ {
		for j := 1; j <= len(right); j++ {
			if left[i-1] == right[j-1] {
				table[i][j] = table[i-1][j-1] + 1
			} else {
				table[i][j] = max(table[i-1][j], table[i][j-1])
			}
		}
	}
	return table[len(left)][len(right)]
}

func main() {
	total := 0
	for round := 1; round <= 12; round++ {
		total += longest(letters(1500, round), letters(1500, round+50))
	}
	fmt.Println(total)
}

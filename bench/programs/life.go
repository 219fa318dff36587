package main

import "fmt"

func build(size int, cell func(y, x int) int) [][]int {
	grid := make([][]int, size)
	for y := range grid {
		grid[y] = make([]int, size)
		for x := range size {
			grid[y][x] = cell(y, x)
		}
	}
	return grid
}

func neighbours(grid [][]int, y, x int) int {
	size, count := len(grid), -grid[y][x]
	for dy := -1; dy <= 1; dy++ {
		for dx := -1; dx <= 1; dx++ {
			count += grid[(y+dy+size)%size][(x+dx+size)%size]
		}
	}
	return count
}

func step(grid [][]int) [][]int {
	return build(len(grid), func(y, x int) int {
		if count := neighbours(grid, y, x); count == 3 || count == 2 && grid[y][x] == 1 {
			return 1
		}
		return 0
	})
}

func main() {
	grid := build(200, func(y, x int) int { return (x*x*31 + y*y*17 + x*y) % 101 % 2 })
	for range 150 {
		grid = step(grid)
	}
	alive := 0
	for _, row := range grid {
		for _, cell := range row {
			alive += cell
		}
	}
	fmt.Println(alive)
}

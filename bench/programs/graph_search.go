package main

import (
	"fmt"
	"slices"
)

func build(size, edges int) [][]int {
	graph := make([][]int, size)
	for n := 1; n <= edges; n++ {
		from := n * 7919 % size
		graph[from] = append(graph[from], (n*n+13)%1_000_003%size)
	}
	return graph
}

func totalDistance(graph [][]int, start int) (total int) {
	distances := slices.Repeat([]int{-1}, len(graph))
	distances[start] = 0
	queue := []int{start}
	for next := 0; next < len(queue); next++ {
		node := queue[next]
		for _, other := range graph[node] {
			if distances[other] < 0 {
				distances[other] = distances[node] + 1
				queue = append(queue, other)
			}
		}
	}
	for _, distance := range distances {
		total += distance
	}
	return
}

func main() {
	graph, total := build(200_000, 1_000_000), 0
	for start := 1; start <= 15; start++ {
		total += totalDistance(graph, start)
	}
	fmt.Println(total)
}

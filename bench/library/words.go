package main

import (
	"fmt"
	"os"
	"strings"
)

func main() {
	data, err := os.ReadFile(os.Args[1])
	if err != nil {
		panic(err)
	}
	counts := map[string]int{}
	for _, word := range strings.Fields(string(data)) {
		counts[word]++
	}
	most := 0
	for _, count := range counts {
		most = max(most, count)
	}
	fmt.Println(len(counts), most)
}

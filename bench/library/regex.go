package main

import (
	"fmt"
	"os"
	"regexp"
)

func main() {
	data, err := os.ReadFile(os.Args[1])
	if err != nil {
		panic(err)
	}
	found := regexp.MustCompile(os.Args[2]).FindAllSubmatch(data, -1)
	size := 0
	for _, groups := range found {
		for _, group := range groups {
			size += len(group)
		}
	}
	fmt.Println(len(found), size)
}

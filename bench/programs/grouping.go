package main

import "fmt"

type order struct{ customer, amount int }

type account struct {
	total   int
	amounts []int
}

func nth(n int) order { return order{n * 7919 % 1_000_003 % 5000, n * n % 997} }

func summary(first, count int) (sum int) {
	accounts := map[int]*account{}
	for n := first; n < first+count; n++ {
		o := nth(n)
		a := accounts[o.customer]
		if a == nil {
			a = &account{}
			accounts[o.customer] = a
		}
		a.total += o.amount
		a.amounts = append(a.amounts, o.amount)
	}
	for _, a := range accounts {
		for _, amount := range a.amounts {
			if amount*len(a.amounts) > a.total {
				sum++
			}
		}
	}
	return
}

func main() {
	total := 0
	for round := 1; round <= 8; round++ {
		total += summary(round*1000, 1_000_000)
	}
	fmt.Println(total)
}

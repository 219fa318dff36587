// Usage: load PORT CONNECTIONS SECONDS. It loads a service on the loopback address, and prints how many requests got
// the right answer and how many did not.
//
// Each client has a player of its own, and adds a point and reads the total by turns, so it knows every answer. It
// connects afresh after 1,000 requests, which makes the service start and end tasks too.
package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

var right, wrong atomic.Int64

func ask(connection net.Conn, reader *bufio.Reader, request, expected string) bool {
	if _, err := io.WriteString(connection, request); err != nil {
		return false
	}
	response, err := http.ReadResponse(reader, nil)
	if err != nil {
		return false
	}
	body, err := io.ReadAll(response.Body)
	return err == nil && response.StatusCode == 200 && string(body) == expected
}

func client(address string, number int, end time.Time) bool {
	score := func(points int) string { return fmt.Sprintf(`{"player":"p%d","points":%d}`, number, points) }
	add := fmt.Sprintf("POST /scores HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", len(score(1)), score(1))
	get := fmt.Sprintf("GET /scores/p%d HTTP/1.1\r\nHost: localhost\r\n\r\n", number)
	for points := 0; time.Now().Before(end); {
		connection, err := net.Dial("tcp", address)
		if err != nil {
			return false
		}
		connection.SetDeadline(end.Add(10 * time.Second))
		reader := bufio.NewReader(connection)
		for pair := 0; pair < 500 && time.Now().Before(end); pair++ {
			points++
			if expected := score(points); !ask(connection, reader, add, expected) || !ask(connection, reader, get, expected) {
				return false
			}
			right.Add(2)
		}
		connection.Close()
	}
	return true
}

func main() {
	connections, _ := strconv.Atoi(os.Args[2])
	seconds, _ := strconv.Atoi(os.Args[3])
	end := time.Now().Add(time.Duration(seconds) * time.Second)
	var clients sync.WaitGroup
	for number := 0; number < connections; number++ {
		clients.Add(1)
		go func(number int) {
			defer clients.Done()
			if !client("127.0.0.1:"+os.Args[1], number, end) {
				wrong.Add(1)
			}
		}(number)
	}
	clients.Wait()
	fmt.Println(right.Load(), wrong.Load())
}

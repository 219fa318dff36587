// The routes of examples/service, on net/http.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"net"
	"net/http"
	"sync"
	"time"
)

type score struct {
	Player string `json:"player"`
	Points int    `json:"points"`
}

func reply(w http.ResponseWriter, total score) {
	body, _ := json.Marshal(total)
	w.Header().Set("Content-Type", "application/json")
	w.Write(body)
}

func main() {
	var lock sync.Mutex
	table := map[string]int{}
	http.HandleFunc("/scores/", func(w http.ResponseWriter, r *http.Request) {
		player := r.URL.Path[len("/scores/"):]
		lock.Lock()
		points, known := table[player]
		lock.Unlock()
		if !known {
			http.NotFound(w, r)
			return
		}
		reply(w, score{player, points})
	})
	http.HandleFunc("/scores", func(w http.ResponseWriter, r *http.Request) {
		var given score
		if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 65536)).Decode(&given); err != nil {
			http.Error(w, err.Error(), http.StatusUnprocessableEntity)
			return
		}
		lock.Lock()
		table[given.Player] += given.Points
		given.Points = table[given.Player]
		lock.Unlock()
		reply(w, given)
	})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("listening on port", listener.Addr().(*net.TCPAddr).Port)
	server := http.Server{ReadTimeout: 10 * time.Second, MaxHeaderBytes: 8192}
	log.Fatal(server.Serve(listener))
}

// Subject is a program whose locks are known, for testing the recorder. Its first argument names what it does.
package main

import (
	"bufio"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"sync"
	"syscall"
	"time"
)

func main() {
	map[string]func(){
		"timed": timed, "beside": beside, "churn": churn, "shapes": shapes, "sleepy": sleepy,
		"idle": func() { fmt.Println("no lock") }, "echo": echo, "crash": crash, "hang": hang, "signals": signals,
		"misuse": misuse,
	}[os.Args[1]]()
}

func number(place int) int {
	n, _ := strconv.Atoi(os.Args[place])
	return n
}

func length(place int) time.Duration {
	d, _ := time.ParseDuration(os.Args[place])
	return d
}

var mu sync.Mutex

func take(times int) {
	for range times {
		mu.Lock()
		mu.Unlock()
	}
}

// echo copies a line to both outputs, and exits with the given status.
func echo() {
	take(1000)
	line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
	fmt.Print("out: ", line)
	fmt.Fprint(os.Stderr, "err: ", line)
	os.Exit(number(2))
}

func crash() {
	take(1000)
	syscall.Kill(os.Getpid(), syscall.SIGKILL)
}

// hang takes two locks in both orders. The sleep keeps Go from noticing the deadlock.
func hang() {
	var first, second sync.Mutex
	first.Lock() // holds
	taken := make(chan struct{})
	go func() {
		second.Lock()
		close(taken)
		first.Lock() // waits
	}()
	<-taken
	go time.Sleep(time.Hour)
	fmt.Println("pid", os.Getpid())
	second.Lock()
}

// signals works until one comes, and then tells which.
func signals() {
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, syscall.SIGINT, syscall.SIGTERM)
	fmt.Println("pid", os.Getpid())
	for {
		take(100)
		select {
		case s := <-caught:
			fmt.Println("got", s)
			os.Exit(7)
		case <-time.After(time.Millisecond):
		}
	}
}

// misuse must fail as it does without the recorder.
func misuse() {
	defer mu.Unlock()
	defer func() { fmt.Println("recovered:", recover()) }()
	var none *sync.Mutex
	none.Lock()
}

//go:build linux

// Command validate sends traffic through real Linux queues, between network namespaces of its own, and prints
// what it measures beside what Sojourn predicts. It needs root, ip and tc.
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"os"
	"os/signal"
	"syscall"
	"text/tabwriter"
	"time"
)

func main() {
	duration := flag.Duration("duration", 3*time.Minute, "how long to send for, at most 30m")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	err := errors.Join(validateQdiscs(ctx, min(*duration, 30*time.Minute).Seconds(), table), table.Flush())
	if stop(); err != nil {
		log.Fatal(err)
	}
}

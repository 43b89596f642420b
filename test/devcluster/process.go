package devcluster

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
)

// Process is a program that runs beside the cluster.
type Process struct {
	// Log is the file that holds its output.
	Log string

	cmd    *exec.Cmd
	exited chan struct{}
}

// Spawn starts a program with some more environment variables.
func (c *Cluster) Spawn(program string, env []string, args ...string) (*Process, error) {
	output, err := os.CreateTemp(c.Dir, filepath.Base(program)+"-*.log")
	if err != nil {
		return nil, err
	}
	defer output.Close()
	p := &Process{Log: output.Name(), cmd: exec.Command(program, args...), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.Env = output, output, append(append(os.Environ(), "TMPDIR="+c.Dir), env...)
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait() // being killed is the usual end
		close(p.exited)
	}()
	return p, nil
}

// PID returns the process's number.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Exited is closed when the process has ended.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// Stop asks the process to end, and waits.
func (p *Process) Stop() { p.signal(syscall.SIGTERM) }

// Kill ends the process with no chance to clean up.
func (p *Process) Kill() { p.signal(syscall.SIGKILL) }

func (p *Process) signal(signal os.Signal) {
	_ = p.cmd.Process.Signal(signal) // it may have ended already
	<-p.exited
}

// FreeAddress returns a loopback address that nothing listens on.
func FreeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

package remote

import (
	"bufio"
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

func TestHostNames(t *testing.T) {
	for _, name := range []string{
		"web1", "me@web-1.lan", "me@corp@jump", `DOM\me@web1`, "::1", "ssh://me@[::1]:22", "ssh://web1:2222",
	} {
		if err := (Route{Host: name}).Check(); err != nil {
			t.Error(err)
		}
	}
	for _, name := range []string{
		"", "-V", "me@-V", "ssh://-V", "a b", "a;b", "$(a)", "`a`", "a\n", "a'b", "a|b", `a\b`, `a\@b`,
	} {
		if (Route{Host: name}).Check() == nil {
			t.Errorf("%q passes as a host", name)
		}
	}
}

func TestTheRemotePathIsOneWord(t *testing.T) {
	for path, want := range map[string]string{"": "sh", "~/my bin/l": "~/'my bin/l'", "a; b": "'a; b'", "-x": "./-x"} {
		args := Route{Host: "web1", Program: path}.command(login{})
		if path != "" {
			want += " " + agentArgument
		}
		if got := args[len(args)-3:]; !slices.Equal(got, []string{"--", "web1", want}) {
			t.Errorf("%q gives %q", path, got)
		}
	}
}

func TestBuildsThatWorkTogether(t *testing.T) {
	for other, want := range map[build]bool{
		{"v2", "a", "same"}: true, {"v1", "a", "edited"}: false, {"devel", "a", "edited"}: false,
		// A program that uses runner as a library has no code to compare.
		{"v1", "a", ""}: true, {"devel", "a", ""}: true, {"v2", "a", ""}: false,
		{"v1", "b", ""}: false, {"devel", "b", ""}: false,
	} {
		if (build{"v1", "a", "same"}).worksWith(other) != want {
			t.Errorf("%v: want %v", other, want)
		}
	}
}

func TestDataSurvivesItsLines(t *testing.T) {
	random := rand.NewChaCha8([32]byte{16})
	var sent, lines bytes.Buffer
	for range 50 {
		message := make([]byte, random.Uint64()%3000)
		_, _ = random.Read(message)
		_, _ = io.MultiWriter(&sent, dataWriter{&lines}).Write(message)
		lines.WriteString("a prolog's chatter\n")
	}
	labelled := "0: " + strings.ReplaceAll(lines.String(), "\n", "\r\n0: ")
	for _, text := range []string{lines.String(), labelled} {
		got, err := io.ReadAll(&dataReader{from: bufio.NewReader(strings.NewReader(text))})
		if err != nil || !bytes.Equal(got, sent.Bytes()) {
			t.Errorf("%d bytes of %d came back (%v)", len(got), sent.Len(), err)
		}
	}
}

// A small buffer lets a short input overflow it. From a long seed the fuzzer would spend its
// time shortening what it finds, byte by byte, and it counts none of those runs.
func FuzzGreeting(f *testing.F) {
	f.Add("Last login: today\r\n\xff\x00 no line end")
	f.Add(strings.Repeat("x", 70))
	want := build{"v1.2.3", "0badcafe", "c0de"}
	f.Fuzz(func(t *testing.T, chatter string) {
		from := bufio.NewReaderSize(strings.NewReader(chatter+"\n"+want.greeting()+"\nrest"), 64)
		_, greeting, err := nextLine(from)
		got := greetedAs(greeting)
		rest, _ := io.ReadAll(from)
		if !strings.Contains(chatter, "locklab-") && len(chatter) < 1<<19 && (got != want || string(rest) != "rest") {
			t.Errorf("got %v and %q (%v)", got, rest, err)
		}
	})
}

// endlessHost runs a job until it is told to stop.
type endlessHost struct{ Host }

func (endlessHost) Info() experiment.Host      { return experiment.Host{} }
func (endlessHost) Topology() topology.Machine { return topology.Machine{} }

func (endlessHost) Run(ctx context.Context, _ experiment.Job, _ func(experiment.Snapshot)) (experiment.Round, error) {
	<-ctx.Done()
	return experiment.Round{}, ctx.Err()
}

func TestAnAgentStopsItsWorkAndLeavesWhenTheLinkIsSilent(t *testing.T) {
	agentIn, calls := io.Pipe()
	answers, agentOut := io.Pipe()
	defer calls.Close()
	go func() {
		serveAgent(endlessHost{}, agentIn, agentOut, time.Millisecond)
		agentOut.Close()
	}()
	request := call{ID: 7, Job: &experiment.Job{Name: "mcs"}}
	go gob.NewEncoder(calls).Encode(request) //nolint:errcheck // a failure shows as a missing answer
	from := bufio.NewReader(answers)
	if _, _, err := nextLine(from); err != nil {
		t.Fatal(err)
	}
	var last answer
	decoder := gob.NewDecoder(&dataReader{from: from})
	err := errors.Join(decoder.Decode(new(hello)), decoder.Decode(&last))
	if err != nil || last.ID != 7 || !last.Stopped {
		t.Fatalf("got %+v (%v)", last, err)
	}
	if err := decoder.Decode(&last); !errors.Is(err, io.EOF) {
		t.Errorf("the agent did not leave: %v", err)
	}
}

func TestASilentLinkIsLost(t *testing.T) {
	l, err := startLink("web1", exec.Command("sh", "-c", "cat >/dev/null"), startFree, os.Interrupt)
	if err != nil {
		t.Skip("there is no sh to stand in for ssh")
	}
	l.heartbeat = time.Millisecond
	_, err = newConnection(l, gob.NewDecoder(l.stdout), hello{}, false).ask(t.Context(), call{Probe: true}, nil)
	if !errors.Is(err, ErrLinkLost) || !strings.Contains(err.Error(), "no answer") {
		t.Errorf("got %v", err)
	}
}

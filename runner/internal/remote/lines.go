package remote

import (
	"bufio"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// All that comes from the far end is in short lines of text, "locklab-TOPIC REST". So it gets
// past a scheduler that holds output back until a line ends, and other lines can be ignored.

// topic is what a line is about.
type topic string

const (
	topicGuarded  topic = "guarded"  // the command of Via has been started
	topicTerminal topic = "terminal" // it has given the script a terminal, which would change bytes
	topicHost     topic = "host"     // the script runs, on this system and processor
	topicSend     topic = "send"     // it waits for the agent's file, packed in this way
	topicUnfit    topic = "unfit"    // the file with this checksum cannot start there, for this reason
	topicRefused  topic = "refused"  // a folder will not do, for this reason
	topicStarting topic = "starting" // it starts the agent
	topicAgent    topic = "agent"    // the agent runs, and is this build
	topicData     topic = "data"     // part of the agent's messages, in base64
)

var (
	ourLine      = regexp.MustCompile(`^(?:\d+: )?locklab-([a-z]+) ?(.*?)\r?\n`) // srun --label adds the number
	errTooChatty = errors.New("it wrote a megabyte of something else")
)

// nextLine passes over whatever the login shell has to say.
func nextLine(from *bufio.Reader) (about topic, rest string, err error) {
	const mostChatter = 1 << 20
	for passed := 0; passed < mostChatter; {
		line, err := from.ReadSlice('\n')
		if m := ourLine.FindSubmatch(line); m != nil {
			return topic(m[1]), string(m[2]), nil
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return "", "", err
		}
		passed += len(line)
	}
	return "", "", errTooChatty
}

type dataWriter struct{ to io.Writer }

func (w dataWriter) Write(p []byte) (int, error) {
	const perLine = 720 // Slurm breaks a line at 1024 bytes
	var lines strings.Builder
	for part := range slices.Chunk(p, perLine) {
		fmt.Fprintf(&lines, "locklab-%s %s\n", topicData, base64.StdEncoding.EncodeToString(part))
	}
	_, err := io.WriteString(w.to, lines.String())
	return len(p), err
}

type dataReader struct {
	from *bufio.Reader
	left []byte
}

func (r *dataReader) Read(p []byte) (int, error) {
	for len(r.left) == 0 {
		about, rest, err := nextLine(r.from)
		switch about {
		case topicData:
			r.left, err = base64.StdEncoding.DecodeString(rest)
		case topicHost, topicAgent:
			err = errSeveral
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(p, r.left)
	r.left = r.left[n:]
	return n, nil
}

// Logger handles small uploads, and logs each as a line of JSON in a file.
package main

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"time"

	"programs/load"
)

// maxLogBytes is the size at which a log starts again from its beginning.
const maxLogBytes = 4 << 20

type Level int

const (
	Debug Level = iota
	Info
)

type Fields map[string]any

func format(message string, fields Fields) []byte {
	line, err := json.Marshal(struct {
		Time    time.Time `json:"time"`
		Message string    `json:"message"`
		Fields  Fields    `json:"fields"`
	}{time.Now(), message, fields})
	check(err)
	return append(line, '\n')
}

// A logFile is a temporary file of limited size. It is not safe for concurrent use.
type logFile struct {
	file          *os.File
	offset, limit int
}

func openLog(limit int) logFile {
	file, err := os.CreateTemp("", "logger")
	check(err)
	// The open file outlives its name, so nothing is left behind however the program ends.
	check(os.Remove(file.Name()))
	return logFile{file: file, limit: limit}
}

func (f *logFile) write(line []byte) {
	if f.offset+len(line) > f.limit {
		_, err := f.file.Seek(0, io.SeekStart)
		check(err)
		f.offset = 0
	}
	n, err := f.file.Write(line)
	check(err)
	f.offset += n
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	logger := NewLogger(Info)
	load.Run(16, func(worker int) func() {
		upload := make([]byte, 1024)
		return func() {
			upload[rand.IntN(len(upload))]++
			if logger.Enabled(worker, Debug) {
				logger.Log(worker, "received", Fields{"body": hex.Dump(upload)})
			}
			sum := sha256.Sum256(upload)
			etag := hex.EncodeToString(sum[:8])
			logger.Log(worker, "stored", Fields{"worker": worker, "bytes": len(upload), "etag": etag})
		}
	})
}

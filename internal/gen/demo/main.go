// Command demo records the README's animation from the real program. It needs tmux,
// rsvg-convert and the DejaVu fonts.
//
//	go build -o locklab . && go run ./internal/gen/demo ./locklab docs/lab.gif
package main

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"log"
	"maps"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/system/files"
)

const frameEvery = 250 * time.Millisecond

// scenes are the keys to press, each with the frames that follow it.
var scenes = []struct {
	keys   []string
	frames int
}{
	{nil, 12},
	{[]string{"4", "Enter"}, 24},
	{[]string{"g"}, 10},
	{[]string{"=", "auto", "Enter", "x"}, 26},
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: demo PROGRAM OUTPUT.gif")
	}
	frames, err := record(os.Args[1])
	if err == nil {
		err = save(frames, os.Args[2])
	}
	if err != nil {
		log.Fatal(err)
	}
}

// record only captures text, so that it takes little from the threads on screen.
func record(program string) (frames []string, err error) {
	const settling = 4 * time.Second
	tmux := func(args ...string) string {
		server := []string{"-u", "-f", os.DevNull, "-L", fmt.Sprint("locklab-demo-", os.Getpid())}
		command := exec.Command("tmux", append(server, args...)...)
		command.Env = append(os.Environ(), "LANG=C.UTF-8", "COLORTERM=1")
		out, failure := command.Output()
		err = cmp.Or(err, failure)
		return string(out)
	}
	tmux("new-session", "-d", "-x", "100", "-y", "30",
		"env", "TERM=xterm-256color", program, "mcs", "ttas", "backoff", "ticket")
	defer tmux("kill-server")
	time.Sleep(settling)
	for _, scene := range scenes {
		for _, key := range scene.keys {
			tmux("send-keys", key)
		}
		for range scene.frames {
			time.Sleep(frameEvery)
			frame := tmux("capture-pane", "-e", "-p")
			for earlier := ""; frame != earlier; { // not one that is half drawn
				earlier, frame = frame, tmux("capture-pane", "-e", "-p")
			}
			frames = append(frames, frame)
		}
	}
	return frames, err
}

func save(frames []string, path string) error {
	var pictures []image.Image
	for _, frame := range frames {
		convert := exec.Command("rsvg-convert")
		convert.Stdin = bytes.NewReader(chart.Screenshot(frame, theme.Dark))
		out, err := convert.Output()
		if err != nil {
			return err
		}
		picture, err := png.Decode(bytes.NewReader(out))
		if err != nil {
			return err
		}
		pictures = append(pictures, picture)
	}
	var file bytes.Buffer
	if err := gif.EncodeAll(&file, animate(pictures)); err != nil {
		return err
	}
	return files.Save(path, file.Bytes())
}

// animate keeps the commonest colours that are not alike, and leaves what has not changed transparent.
func animate(pictures []image.Image) *gif.GIF {
	bounds, counts := pictures[0].Bounds(), map[color.Color]int{}
	eachPixel := func(visit func(x, y int)) {
		for i := range bounds.Dx() * bounds.Dy() {
			visit(i%bounds.Dx(), i/bounds.Dx())
		}
	}
	for _, picture := range pictures {
		eachPixel(func(x, y int) { counts[picture.At(x, y)]++ })
	}
	var colours color.Palette
	taken := map[[3]uint32]bool{}
	commonestFirst := func(a, b color.Color) int { return counts[b] - counts[a] }
	for _, c := range slices.SortedFunc(maps.Keys(counts), commonestFirst) {
		const alike = 16 << 8
		if r, g, b, _ := c.RGBA(); !taken[[3]uint32{r / alike, g / alike, b / alike}] && len(colours) < 255 {
			taken[[3]uint32{r / alike, g / alike, b / alike}], colours = true, append(colours, c)
		}
	}
	nearest := map[color.Color]uint8{}
	for c := range counts {
		nearest[c] = uint8(colours.Index(c) + 1)
	}
	animation := &gif.GIF{}
	for i, picture := range pictures {
		frame := image.NewPaletted(bounds, append(color.Palette{color.Transparent}, colours...))
		eachPixel(func(x, y int) {
			if i == 0 || picture.At(x, y) != pictures[i-1].At(x, y) {
				frame.SetColorIndex(x, y, nearest[picture.At(x, y)])
			}
		})
		animation.Image = append(animation.Image, frame)
		animation.Delay = append(animation.Delay, int(frameEvery/(10*time.Millisecond)))
	}
	return animation
}

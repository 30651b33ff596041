package report

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// Load reads saved results: one source, or one for each host in the file. An error names
// the file and the cause.
func Load(path string) (sources []Source, err error) {
	err = textfile.Stream(path, func(text io.Reader) error {
		sources, err = parse(text)
		return err
	})
	if len(sources) == 1 {
		sources[0].Label = path
	}
	return sources, err
}

var errForeign = errors.New("these are not locklab results; save some with 'locklab compare --output FILE.json'")

var errProfile = errors.New("this is a profile, which stands only beside another profile, and must be a plain file")

func parse(text io.Reader) ([]Source, error) {
	f, err := newReader(text).file()
	if err != nil {
		return nil, err
	}
	if len(f.Hosts) == 0 {
		f.Hosts = []fileHost{{Host: f.Host.Host}}
	}
	sources := make([]Source, len(f.Hosts))
	for i, host := range f.Hosts {
		sources[i] = Source{Label: host.Label, Record: experiment.Record{Format: f.Format, Host: host.Host}}
	}
	for n, result := range slices.Concat(f.Results, f.Ceilings) {
		i := slices.IndexFunc(f.Hosts, func(host fileHost) bool { return host.Label == result.Host })
		if i < 0 {
			return nil, fmt.Errorf("the file is damaged: result %d is from the host %s, which it does not list",
				n+1, words.Quote(result.Host))
		}
		for _, setting := range experiment.Table() {
			// This gives the usual spelling. A value that only a newer locklab knows stays as it is.
			_ = setting.Set(&result.Settings, setting.Get(result.Settings))
		}
		result.Name = cmp.Or(result.Name, result.Lock)
		result.Broken = result.Broken || result.Entry().Broken()
		result.NoLock, result.Simulated = !result.Kind().IsLock, result.Machine.Simulated()
		sources[i].AddedCeilings = n >= len(f.Results)
		sources[i].Results = append(sources[i].Results, result.Result)
	}
	sources[0].LeftOut, sources[0].WhatIf = max(f.LeftOut, 0), f.WhatIf
	for _, source := range sources {
		runner.Rank(source.Results)
	}
	return sources, nil
}

// reader takes a file one result at a time, so that it need not fit in memory, and a
// wrong one is refused at its start.
type reader struct {
	*json.Decoder
	from *metered
	// damage waits for the format number, since a newer format may differ in all else.
	damage error
}

// largestPart is several times a result with the most threads and rounds that there can be.
const largestPart = 16 * textfile.MiB

var errLargePart = errors.New("one value in it is over the limit of 16 MiB; check that it is the right file")

// metered counts lines, and the bytes since the last value.
type metered struct {
	io.Reader
	lines, bytes int
}

func (m *metered) Read(p []byte) (int, error) {
	if m.bytes > largestPart {
		return 0, errLargePart
	}
	n, err := m.Reader.Read(p[:min(len(p), textfile.MiB)])
	m.lines, m.bytes = m.lines+bytes.Count(p[:n], []byte("\n")), m.bytes+n
	return n, err
}

func newReader(text io.Reader) *reader {
	from := &metered{Reader: text}
	return &reader{Decoder: json.NewDecoder(from), from: from}
}

func (r *reader) file() (f file, err error) {
	switch start, err := r.Token(); {
	case errors.Is(err, io.EOF):
		return f, errors.New("the file is empty")
	case start != json.Delim('{'):
		return f, fmt.Errorf("it does not start with a JSON object, so %w", errForeign)
	}
	for err == nil && r.More() && f.Format <= experiment.Format && (r.damage == nil || f.Format == 0) {
		err = r.field(&f)
	}
	if err == nil && f.Format <= experiment.Format && r.damage == nil {
		_, err = r.Token()
	}
	switch {
	case errors.Is(r.damage, errProfile):
		return f, errProfile
	case f.Format > experiment.Format:
		return f, fmt.Errorf("the file has format %d, and this locklab reads format %d; use a newer locklab",
			f.Format, experiment.Format)
	case err != nil:
		return f, r.explain(err)
	case f.Format < 1:
		return f, fmt.Errorf("it has no format number, so %w", errForeign)
	case r.damage != nil:
		return f, fmt.Errorf("the file is damaged: %w", r.damage)
	case f.Results == nil:
		return f, fmt.Errorf("it has no list of results, so %w", errForeign)
	}
	// DOS tools end a file with Ctrl-Z.
	if rest, _ := io.ReadAll(io.MultiReader(r.Buffered(), r.from)); len(bytes.Trim(rest, " \t\r\n\x1a")) > 0 {
		return f, errors.New("more follows the results; keep each comparison in a file of its own")
	}
	return f, nil
}

func (r *reader) field(f *file) error {
	token, err := r.Token()
	if err != nil {
		return err
	}
	switch name, _ := token.(string); strings.ToLower(name) {
	case "format":
		return decode(r, name, &f.Format)
	case "host":
		return decode(r, name, &f.Host)
	case "hosts":
		return decode(r, name, &f.Hosts)
	case "left_out":
		return decode(r, name, &f.LeftOut)
	case "what_if":
		return decode(r, name, &f.WhatIf)
	case "profile_format":
		r.damage, f.Format = errProfile, experiment.Format
	case "results":
		return r.results(f, &f.Results)
	case "ceilings":
		return r.results(f, &f.Ceilings)
	}
	return r.skip()
}

func (r *reader) results(f *file, list *[]fileResult) error {
	if start, err := r.Token(); start != json.Delim('[') {
		return cmp.Or(err, r.skipRest(start))
	}
	*list = []fileResult{}
	for r.More() && (r.damage == nil || f.Format == 0) {
		var next fileResult
		if err := decode(r, "results", &next); err != nil {
			return err
		}
		if err := checkResult(next.Result); err != nil && r.damage == nil {
			r.damage = fmt.Errorf("result %d %w", len(*list)+1, err)
		}
		if r.damage == nil {
			*list = append(*list, next)
		}
	}
	if r.damage != nil && f.Format != 0 {
		return nil
	}
	_, err := r.Token()
	return err
}

// skip passes over a value of any length.
func (r *reader) skip() error {
	start, err := r.Token()
	return cmp.Or(err, r.skipRest(start))
}

func (r *reader) skipRest(token json.Token) (err error) {
	const deepest = 1000
	for depth := 0; err == nil; token, err = r.Token() {
		switch r.from.bytes = 0; token {
		case json.Delim('{'), json.Delim('['):
			depth++
		case json.Delim('}'), json.Delim(']'):
			depth--
		}
		if depth > deepest {
			return errForeign
		} else if depth <= 0 {
			return nil
		}
	}
	return err
}

func decode[T any](r *reader, name string, into *T) error {
	var raw json.RawMessage
	if err := r.Decode(&raw); err != nil {
		return err
	}
	r.from.bytes = 0
	text, err := textfile.Decode(raw)
	if err == nil {
		err = json.Unmarshal(textfile.WithoutEmptyFractions(text), into)
	}
	if wrong, is := errors.AsType[*json.UnmarshalTypeError](err); is {
		field := cmp.Or(wrong.Field[strings.LastIndexByte(wrong.Field, '.')+1:], name)
		err = fmt.Errorf("%s has a wrong kind of value (%s)", words.Quote(field), words.Line(wrong.Value))
	}
	r.damage = cmp.Or(r.damage, err)
	return nil
}

func (r *reader) explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the file is cut off; copy or save it again")
	}
	if !errors.As(err, new(*json.SyntaxError)) {
		return err
	}
	// The value that failed is still in the buffer, and fails again at the same place.
	unread, _ := io.ReadAll(r.Buffered())
	again, is := errors.AsType[*json.SyntaxError](json.NewDecoder(bytes.NewReader(unread)).Decode(new(json.RawMessage)))
	if is {
		unread = unread[min(int(again.Offset)-1, len(unread)):]
	}
	return fmt.Errorf("the JSON is damaged at line %d: %w", 1+r.from.lines-bytes.Count(unread, []byte("\n")), err)
}

func checkResult(r experiment.Result) error {
	// Beyond these bounds lies no measurement, and ratios would overflow.
	isNoRate := func(v float64) bool { return v != 0 && (v < 1e-9 || v > 1e18) }
	switch {
	case r.Lock == "":
		return errors.New("names no lock")
	case !slices.Contains([]experiment.Status{
		experiment.StatusOK, experiment.StatusViolated, experiment.StatusStalled, experiment.StatusSkipped,
		experiment.StatusInterrupted, experiment.StatusFailed,
	}, r.Status):
		return fmt.Errorf("has the unknown status %s", words.Quote(string(r.Status)))
	case r.OpsPerSec == nil && (r.Status == experiment.StatusOK || len(r.Rounds) > 0):
		return errors.New("has no ops_per_sec")
	case r.OpsPerSec != nil && isNoRate(*r.OpsPerSec), slices.ContainsFunc(r.Rounds, isNoRate):
		return errors.New("has an impossible rate")
	case slices.ContainsFunc(r.LineCosts, func(cost *float64) bool { return cost != nil && isNoRate(*cost) }):
		return errors.New("has an impossible line cost")
	case r.Blocks != nil && (len(r.Blocks) != len(r.Rounds) || !isRising(r.Blocks)):
		return errors.New("has blocks that do not match its rounds")
	}
	return nil
}

func isRising(numbers []int) bool {
	return slices.IsSorted(numbers) && len(slices.Compact(slices.Clone(numbers))) == len(numbers)
}

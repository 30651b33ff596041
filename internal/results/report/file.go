package report

import (
	"encoding/json"

	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/runner/experiment"
)

// file is the JSON of one source, which is a plain Record, or of several.
type file struct {
	Format  int          `json:"format"`
	Host    fileHost     `json:"host"` // the first source's
	Hosts   []fileHost   `json:"hosts,omitempty"`
	Results []fileResult `json:"results"`
	// Ceilings are results without a lock that the user did not ask for.
	Ceilings    []fileResult     `json:"ceilings,omitempty"`
	LeftOut     int              `json:"left_out,omitempty"`
	Differences []fileDifference `json:"differences,omitempty"`
	WhatIf      json.RawMessage  `json:"what_if,omitempty"` // of a lone source
}

type fileHost struct {
	Label string `json:"label,omitempty"`
	experiment.Host
}

// UnmarshalJSON takes the time in the forms that other programs rewrite it in.
func (h *fileHost) UnmarshalJSON(data []byte) error {
	type plain fileHost
	loose := struct {
		*plain
		Time string `json:"time"`
	}{plain: (*plain)(h)}
	err := json.Unmarshal(data, &loose)
	if err == nil {
		h.Time, err = textfile.ParseTime(loose.Time)
	}
	return err
}

type fileResult struct {
	Host string `json:"host,omitempty"` // a label in Hosts
	experiment.Result
	// ReadPercent takes the place of the result's Reads, which has no decimals.
	ReadPercent float64 `json:"reads"`
}

func fileResultOf(host string, result experiment.Result) fileResult {
	percent := result.ReadPercent()
	result.ReadsFraction = 0
	return fileResult{host, result, percent}
}

// UnmarshalJSON gives a setting that the file lacks its default, so that files
// stay readable when settings are added.
func (r *fileResult) UnmarshalJSON(data []byte) error {
	type plain fileResult
	r.Settings = experiment.Defaults()
	err := json.Unmarshal(data, (*plain)(r))
	r.SetReadPercent(r.ReadPercent + r.ReadsFraction) // package runner's own JSON has the two apart
	return err
}

// fileDifference compares two results, by their places in Results.
type fileDifference struct {
	Base        int     `json:"base"`
	Result      int     `json:"result"`
	Change      float64 `json:"change"`
	Significant *bool   `json:"significant"`
}

func fileOf(sources []Source) file {
	f := file{Format: experiment.Format, Host: fileHost{Host: sources[0].Host}, Results: []fileResult{}}
	if len(sources) == 1 {
		f.WhatIf = sources[0].WhatIf
	}
	place := map[*experiment.Result]int{}
	for _, source := range sources {
		label := ""
		f.LeftOut += source.LeftOut
		if len(sources) > 1 {
			label, f.Hosts = source.Label, append(f.Hosts, fileHost{source.Label, source.Host})
		}
		for i, result := range source.Results {
			if source.isCeiling(&result) {
				f.Ceilings = append(f.Ceilings, fileResultOf(label, result))
				continue
			}
			place[&source.Results[i]], f.Results = len(f.Results), append(f.Results, fileResultOf(label, result))
		}
	}
	if len(sources) == 1 {
		return f
	}
	for _, row := range newPairing(sources).rows {
		for i := 1; i < len(sources); i++ {
			base, hasBase := place[row.Entries[0].Result]
			other, hasOther := place[row.Entries[i].Result]
			if d, matched := differenceOf(row, i); matched && hasBase && hasOther {
				next := fileDifference{Base: base, Result: other, Change: d.Change}
				if d.CanTell {
					next.Significant = &d.Sure
				}
				f.Differences = append(f.Differences, next)
			}
		}
	}
	return f
}

package report

import (
	"bytes"
	"encoding/csv"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/runner/experiment"
)

// releasedColumns keep their places, for whoever reads a CSV by number. Others follow,
// and are added to this list when they are released.
var releasedColumns = strings.Fields(`lock name status broken simulated threads clusters place
	patience_ns hold_ns think_ns
	workload reads readers lines wait cpus machine seed duration_ns repeat knobs rank ops_per_sec spread interval_low
	interval_high attempts acquisitions success_rate jain round_jain handoff_rate cross_cluster_rate cpu_ns_per_op
	wait_p50_ns wait_p99_ns wait_p999_ns wait_max_ns
	overshoot_p50_ns overshoot_p99_ns overshoot_p999_ns overshoot_max_ns
	held_up_rate held_up_time_share violations wrong_answers nodes_live_peak nodes_queued_peak nodes_abandoned_peak
	traffic_atomics traffic_reads traffic_writes traffic_misses traffic_remote read_ops_per_sec read_wait_p50_ns
	read_wait_p99_ns read_wait_p999_ns read_wait_max_ns write_ops_per_sec write_wait_p50_ns write_wait_p99_ns
	write_wait_p999_ns write_wait_max_ns scott_t_x_ns scott_t_h_ns events rounds warnings reason host model go_version
	locklab_version time
	stripes ns_per_op standing shares_rank vs_best_ratio vs_best_low vs_best_high rounds_min rounds_max
	stalled_rounds line_cost_min_ns line_cost_max_ns per_thread_min per_thread_max busywork_hold_ns
	busywork_think_ns lost_updates timed_out scott_t_a_ns scott_t_l_ns answer_checks busy_share_min busy_share_max
	traffic_lock_atomics traffic_lock_reads traffic_lock_writes traffic_quiescence_ns still_waiting no_lock
	discarded_rounds`)

// csvRow holds fields by their columns' names, and the order in which they came.
type csvRow struct {
	fields map[string]string
	names  []string
}

func (row *csvRow) add(name, value string) {
	row.fields[name], row.names = value, append(row.names, name)
}

func (row *csvRow) text(name, value string) { row.add(name, words.SpreadsheetText(value)) }

func (row *csvRow) number(name string, value float64, applies bool) {
	row.add(name, "")
	if applies {
		row.fields[name] = units.ExactDecimal(value)
	}
}

func writeCSV(sources []Source) ([]byte, error) {
	header := slices.Clone(releasedColumns)
	for _, name := range csvRowOf(Source{}, experiment.Result{}).names {
		if !slices.Contains(header, name) {
			header = append(header, name)
		}
	}
	records := [][]string{header}
	for _, source := range sources {
		if len(sources) == 1 {
			source.Label = source.Host.Name
		}
		for _, result := range source.Results {
			if source.isCeiling(&result) {
				continue
			}
			row, record := csvRowOf(source, result), make([]string, len(header))
			for i, name := range header {
				record[i] = row.fields[name]
			}
			records = append(records, record)
		}
	}
	var file bytes.Buffer
	err := csv.NewWriter(&file).WriteAll(records)
	return file.Bytes(), err
}

func csvRowOf(source Source, r experiment.Result) *csvRow {
	row := &csvRow{fields: map[string]string{}}
	row.text("lock", r.Lock)
	row.text("name", r.Name)
	row.add("broken", strconv.FormatBool(r.Broken))
	row.add("simulated", strconv.FormatBool(r.Simulated))
	row.text("knobs", pairs(r.Knobs))
	row.text("events", pairs(r.Events))
	for _, setting := range experiment.Table() {
		if at := metric.Position(setting.Name, r.Settings); metric.IsTime(setting.Name) {
			row.number(string(setting.Name)+"_ns", at, !math.IsInf(at, 0))
		} else if setting.Name == experiment.SettingRate {
			row.number(string(setting.Name), at, r.HasRate())
		} else {
			row.text(string(setting.Name), setting.Get(r.Settings))
		}
	}
	var open, rounds, codes []string
	for _, f := range metric.Table() {
		switch value, applies := f.Of(&r); {
		case f.Group == metric.Events:
		case f.Unit == metric.Word:
			row.text(f.Field(), value.Word)
		case value.AtLeast:
			open = append(open, f.Field())
			fallthrough
		default:
			row.number(f.Field(), value.Number, applies)
		}
	}
	for _, round := range r.Rounds {
		rounds = append(rounds, units.ExactDecimal(round))
	}
	for _, warning := range r.Warnings {
		codes = append(codes, string(warning.Code))
	}
	row.text("still_waiting", strings.Join(open, " "))
	row.text("rounds", strings.Join(rounds, " "))
	row.text("warnings", strings.Join(codes, " "))
	row.text("reason", r.Reason)
	row.text("host", source.Label)
	row.text("model", source.Host.Model)
	row.text("go_version", source.Host.GoVersion)
	row.text("locklab_version", source.Host.Locklab)
	row.text("time", source.Host.Time.Format(time.RFC3339))
	row.add("no_lock", strconv.FormatBool(r.NoLock))
	return row
}

func pairs[T int64 | float64](values map[string]T) string {
	names := slices.Sorted(maps.Keys(values))
	for i, name := range names {
		names[i] += "=" + units.ExactDecimal(float64(values[name]))
	}
	return strings.Join(names, " ")
}

package inbox

import (
	"regexp"
)

// Sender is who uploaded a file, as a course platform has written it into the file's path. The outermost name
// that tells one counts, since a student chooses the names inside.
type Sender struct {
	Name string
	// Account tells senders apart. It is the platform's own number or login, and seldom the student's ID.
	Account string
}

// Each pattern has the groups name and account. The group file is the name that the student gave the file.
var (
	// Ada Lovelace_123_assignsubmission_file/lab.json, or without folders ..._assignsubmission_file_lab.json
	moodle = regexp.MustCompile(`^(?P<name>.+?)_(?P<account>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)$`)
	// Lab 1_alovelace_attempt_2026-10-05-14-30-00_lab.json, beside a receipt that ends in .txt
	blackboard = regexp.MustCompile(`^(?P<account>.+?_(?P<name>[^_]+))_attempt_\d{4}(?:-\d\d){5}_?(?P<file>.*)$`)
	// lovelaceada_123_4567890_lab.json, with LATE_ before the numbers if it was
	canvas = regexp.MustCompile(`^(?P<name>[^_]+)_(?i:late_)?(?P<account>\d{3,})_\d{5,}_(?P<file>.+)$`)
	// submission_4567890/lab.json
	gradescope = regexp.MustCompile(`^(?P<name>submission_(?P<account>\d+))(?P<file>)$`)
)

// orOfFolder returns the sender that a folder's name tells, if there is none yet.
func (s Sender) orOfFolder(name string) Sender {
	if s == (Sender{}) {
		s, _ = match(name, moodle, blackboard, gradescope)
	}
	return s
}

func senderOfFile(name string) (_ Sender, original string) {
	return match(name, moodle, blackboard, canvas)
}

func match(name string, platforms ...*regexp.Regexp) (_ Sender, original string) {
	for _, platform := range platforms {
		if found := platform.FindStringSubmatch(name); found != nil {
			group := func(name string) string { return found[platform.SubexpIndex(name)] }
			return Sender{Name: group("name"), Account: group("account")}, group("file")
		}
	}
	return Sender{}, name
}

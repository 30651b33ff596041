package inbox

import (
	"cmp"
	"regexp"
)

// Sender is who uploaded a file, as a course platform has written it into the file's path. The outermost name
// that tells one counts, since a student chooses the names inside.
type Sender struct {
	// Name is the account, if the path has no name.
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
	// The name may be empty.
	canvas = regexp.MustCompile(`^(?:(?P<name>\D*?|[^_]*)_)??(?i:late_)?(?P<account>\d+)_\d{5,}_(?P<file>.+)$`)
	// lovelaceada_123_text.html or ..._link.html, for what was typed into the page
	canvasEntry = regexp.MustCompile(
		`^(?:(?P<name>\D*?|[^_]*)_)??(?i:late_)?(?P<account>\d+)_(?P<file>(?:text|link)\.html)$`)
	// anon_aB3xZ_4567890_lab.json, where the marking is anonymous
	canvasAnonymous = regexp.MustCompile(
		`^(?i:late_)?anon_(?i:late_)?(?P<name>)(?P<account>[[:alnum:]]{5})_(?i:late_)?` +
			`(?:\d{5,}_|(?:text|link)\.html$)(?P<file>.*)$`)
	// submission_4567890/lab.json
	gradescope = regexp.MustCompile(`^(?P<name>submission_(?P<account>\d+))(?P<file>)$`)
)

// numbered is the start of a name such as lab_1_20261005_tas.go or 20261005_001815_tas.go. It has the form of
// Canvas's names, but its first number is the same for the whole class.
var numbered = regexp.MustCompile(`(?i)^(?:\D*[_ -])?(?:lab|hw|homework|assignment|ex|exercise|task|part|project|` +
	`sheet|week)_\d\d?_|^20\d\d(?:[01]\d[0-3]\d)?_`)

// orOfFolder returns the sender that a folder's name tells, if there is none yet.
func (s Sender) orOfFolder(name string) Sender {
	if s == (Sender{}) {
		s, _ = match(name, moodle, blackboard, gradescope)
	}
	return s
}

func senderOfFile(name string) (_ Sender, original string) {
	if numbered.MatchString(name) {
		return match(name, moodle, blackboard)
	}
	return match(name, moodle, blackboard, canvasAnonymous, canvas, canvasEntry)
}

func match(name string, platforms ...*regexp.Regexp) (_ Sender, original string) {
	for _, platform := range platforms {
		if found := platform.FindStringSubmatch(name); found != nil {
			group := func(name string) string { return found[platform.SubexpIndex(name)] }
			return Sender{Name: cmp.Or(group("name"), group("account")), Account: group("account")}, group("file")
		}
	}
	return Sender{}, name
}

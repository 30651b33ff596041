package grading

import (
	"testing"

	"github.com/locklab/locklab/presets"
)

func TestEveryExerciseOfFormatOneStillLoadsAndIsInTheCourse(t *testing.T) {
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	if len(earlierCourse()) != 62 {
		t.Errorf("there are %d exercises", len(earlierCourse()))
	}
	for name, source := range earlierCourse() {
		if _, err := presets.Parse(name, []byte(source)); err != nil {
			t.Errorf("hand-ins for %s can no longer be judged: %v", name, err)
		}
		if _, err := presets.Find(name); err != nil {
			t.Errorf("hand-ins for %s would be judged by the student's own copy: %v", name, err)
		}
	}
}

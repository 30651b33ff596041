package scenes

func goScenes() []Scene {
	return []Scene{
		{"mutex-starvation", "sync.Mutex: barging, and then starvation mode", SetupOf("mutex", 2, 3), mutexStarvation},
	}
}

func mutexStarvation(d *director) {
	d.say("A takes the free mutex. B spins a moment, counts itself as a sleeper and goes to sleep.").play("Ag,Bg")
	d.say("A releases the mutex and wakes B. The mutex is free: B has only a chance at it, as a rival.").play("Ag")
	d.say("Waking takes time, so A is back first and takes the mutex again. This is barging.").play("Ag")
	d.say("B finds it held. B has waited a millisecond by now, so it turns on starvation mode and sleeps again.").
		play("Bt,Bg")
	d.say("This release hands the mutex over. It is not held, but it is kept for B.").play("Ag")
	d.say("A is back first once more, and this time has to queue behind B.").play("Ag")
	d.say("B takes what was kept for it, and hands it on to A.").play("Bg,Bg")
	d.say("A has nobody behind it, so it turns starvation mode off.").play("Ag,Ag")
}

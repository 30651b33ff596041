# Runs the command in "$@", and ends it when the input ends. A job that is waiting in a queue
# reads nothing, so it would not notice by itself that locklab has gone.
exec 3<&0
{
	{
		cat <&3
		exec >&-
		sleep 1
		kill $$
	} 2>/dev/null &
} | "$@" 3<&- &
trap 'kill $! 2>/dev/null; wait $!' HUP INT TERM
say guarded
wait $!

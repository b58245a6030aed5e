#!/bin/sh
# usage: sh -c "$(cat supervisor.sh)" SCRIPT FOLDER..., as the leader of a process group
#
# Runs the text SCRIPT on the folders. Standard input is a pipe that only rgcert holds open, so that its
# end, however it comes about, stops every process of the check.

# Isabelle gives each prover a process group of its own, and does not always stop it when told to end.
other_groups() {
  ps -A -o pid= -o ppid= -o pgid= | awk -v leader=$$ '
    { parent[$1] = $2; group[$1] = $3 }
    END {
      for (pid in parent) {
        for (above = pid; above > 1 && group[above] != leader; above = parent[above]) ;
        if (above > 1 && above != pid) print "-" group[pid]
      }
    }'
}

exec 3<&0 </dev/null 2>&1
(
  read -r _ <&3
  for group in $(other_groups); do kill -s KILL -- "$group"; done
  kill -s TERM 0
) >/dev/null 2>&1 &
exec sh -c "$0" check.sh "$@" 3<&-

#!/bin/sh
# Prints what each definition in FOLDER/Theorems.v rests on, and fails unless that is nothing.
set -eu
cd "$1"
names=$(sed -n 's/^Definition \([A-Za-z0-9_]*\).*/\1/p' Theorems.v)
{
  echo "From Certsched Require Import Theorems."
  for name in $names; do
    printf 'Goal True. idtac "%s:". Abort.\nPrint Assumptions %s.\n' "$name" "$name"
  done
} > Assumptions.v
coqc -R . Certsched Assumptions.v > printed.txt
paste -d ' ' - - < printed.txt
test "$(grep -c '^Closed under the global context$' printed.txt)" -eq "$(echo "$names" | grep -c .)"
test -n "$names"

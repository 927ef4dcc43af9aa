#!/bin/sh
# The command as pip installs it. A wheel may reach a machine without MPI or PETSc, which pip cannot see.
program=$(dirname "$(readlink -f "$0")")/../libexec/sqk/bin/sqk

# This asks the loader for a list, which takes far less time than a start.
libraries=$(LD_TRACE_LOADED_OBJECTS=1 "$program" 2>/dev/null </dev/null)
case $libraries in
  *"not found"*)
    echo "sqk: needs the system's MPI, PETSc and other libraries that it was built with;" \
      "install them, or load their modules" >&2
    echo "$libraries" | grep "not found" >&2
    exit 1
    ;;
esac
exec "$program" "$@"

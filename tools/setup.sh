# shellcheck shell=bash
# Source this for install_packages and build_project. Both write to standard error alone.
#
#   . tools/setup.sh
#   install_packages "${build_packages[@]}" "${test_packages[@]}" clang-tidy
#   build_project all -DSQK_WERROR=ON
#
# SQK_BUILD names the build folder. SQK_INSTALL_PACKAGES=no leaves the system's packages alone.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
SQK_BUILD=$(realpath -m "${SQK_BUILD:-$root/build}")
export SQK_BUILD

# shellcheck disable=SC2034 # the scripts that source this file use the lists
{
  build_packages=(gcc libc6-dev cmake ninja-build pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev
    libslepc-real-dev libopenblas-dev libhdf5-openmpi-dev libjansson-dev zlib1g-dev libcsv-dev libutf8proc-dev)
  test_packages=(libcmocka-dev python3-pytest python3-numpy python3-scipy python3-h5py python3-matplotlib coinor-csdp
    munge slurmctld slurmd slurm-client iproute2 make python3-pandas python3-pytest-xdist)
  test_packages+=(python3-networkx python3-pip python3-venv)
}

missing_packages() {
  local installed package
  installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package; do
    [[ $'\n'$installed$'\n' == *$'\n'"installed $package"$'\n'* ]] || echo "$package"
  done
}

# Said only when a build fails: without Debian's tools there is no telling what is there already.
package_advice=

install_packages() {
  local missing as_root=()
  package_advice="This needs your system's equivalents of these Debian packages: $*"
  if [[ ${SQK_INSTALL_PACKAGES:-yes} == no ]] || ! command -v apt-get >/dev/null; then return 0; fi
  mapfile -t missing < <(missing_packages "$@")
  if ((${#missing[@]} > 0)); then
    echo "Installing ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    # One unreachable source fails the update, though the others may have all that is needed.
    "${as_root[@]}" apt-get update -qq </dev/null >&2 || true
    if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends \
      "${missing[@]}" </dev/null >&2; then
      echo "Could not install them. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
  fi
  package_advice=
}

# build_project TARGET [CMAKE OPTIONS]. Says nothing when the build is up to date.
build_project() {
  local target=$1 generator=() log=$SQK_BUILD/build.log
  shift
  mkdir -p "$SQK_BUILD"
  if [[ ! -f $SQK_BUILD/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  [[ -x $SQK_BUILD/sqk ]] || echo "Building in $SQK_BUILD" >&2
  (
    # Runs that start together take turns, where the file system can lock.
    flock 9 2>/dev/null || true
    exec </dev/null >"$log" 2>&1
    if (($# > 0)) || [[ ! -x $SQK_BUILD/sqk ]]; then cmake -S "$root" -B "$SQK_BUILD" "${generator[@]}" "$@" || exit; fi
    cmake --build "$SQK_BUILD" --parallel "$(nproc)" --target "$target"
  ) 9>>"$log" && return 0
  cat "$log" >&2
  echo "The build failed. $package_advice" >&2
  return 1
}

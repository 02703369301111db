# shellcheck shell=sh
# What `stokehold agents` does on a worker. It comes on the shell's standard input, followed by a call of one of the
# last four functions, so nothing here shows in a process list. Answers are lines of stokehold:KEY=VALUE.
set -eu
umask 022
export LC_ALL=C
PATH=$PATH:/usr/sbin:/sbin

system_folder=/opt/stokehold-agent
own_account=stokehold-agent
unit=/etc/systemd/system/stokehold-agent.service
cron_file=/etc/cron.d/stokehold-agent
cron_mark='# stokehold-agent'

say() { printf 'stokehold:%s=%s\n' "$1" "$2"; }
fail() { say error "$1" && exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }
is_root() { [ "$(id -u)" = 0 ]; }
uses_systemd() { is_root && [ -d /run/systemd/system ]; }

# Workers often share their home folders, so each has a folder of its own there, beside a runtime for all.
if is_root; then
  top=$system_folder home=$system_folder
else
  top=$HOME/.stokehold-agent home=$top/$(uname -n)
fi

supervisor_runs() {
  pid=$(cat "$home/state/pid" 2>/dev/null) && grep -qF "$home/keep-running" "/proc/$pid/cmdline" 2>/dev/null
}

is_running() {
  if uses_systemd; then systemctl is-active --quiet stokehold-agent; else supervisor_runs; fi
}

is_streaming() { grep -q '^Streaming' "$home/state/status" 2>/dev/null; }

# Waits for up to $1 tenths of a second for the rest of the arguments to succeed.
await() {
  tenths=$1 && shift
  until "$@"; do
    [ $((tenths -= 1)) -gt 0 ] || return 1
    sleep 0.1
  done
}

has_stopped() { ! supervisor_runs; }
has_settled() { is_streaming || { [ -s "$home/state/status" ] && ! is_running; }; }

stop() {
  if uses_systemd && [ -f "$unit" ]; then systemctl stop stokehold-agent; fi
  if supervisor_runs; then
    kill "$pid"
    await 100 has_stopped || fail "The agent's process $pid does not end."
  fi
}

# Prints the user's crontab without our line. Fails unless it is certain what is in it.
other_cron_lines() {
  has crontab || return 1
  if lines=$(crontab -l 2>/dev/null); then
    printf '%s\n' "$lines" | grep -vF "$cron_mark" || true
  else
    crontab -l 2>&1 | grep -q 'no crontab\|No such file'
  fi
}

starts_at_boot() {
  if uses_systemd; then
    systemctl is-enabled --quiet stokehold-agent
  elif is_root; then
    [ -f "$cron_file" ]
  else
    crontab -l 2>/dev/null | grep -qF "$cron_mark"
  fi
}

start_at_boot() {
  if uses_systemd; then
    systemctl daemon-reload
    systemctl enable --quiet stokehold-agent
  elif is_root; then
    if has crontab && [ -d /etc/cron.d ]; then echo "@reboot $user $home/keep-running" >"$cron_file"; fi
  elif others=$(other_cron_lines); then
    printf "%s${others:+\\n}%s\\n" "$others" "@reboot '$home/keep-running' $cron_mark" | crontab - || true
  fi
}

start() {
  rm -f "$home/state/status"
  if uses_systemd; then
    systemctl start stokehold-agent
  elif is_root; then
    setsid su -s /bin/sh "$user" -c "exec $home/keep-running" >/dev/null 2>&1 &
  else
    setsid "$home/keep-running" >/dev/null 2>&1 &
  fi
}

# Makes file $1 hold the base64 in $2, with mode $3. Sets `changed` if it held anything else.
put() {
  rm -f "$1.new"
  (umask 077 && base64 -d >"$1.new") <<END || fail "$1 cannot be written. Is its disk full?"
$2
END
  chmod "$3" "$1.new"
  if is_root && [ "$3" = 400 ]; then chown "$user" "$1.new"; fi
  cmp -s "$1.new" "$1" || changed=yes
  mv -f "$1.new" "$1"
}

choose_user() {
  user=${1:-$own_account}
  id "$user" >/dev/null 2>&1 && return
  [ "$user" = "$own_account" ] || fail "There is no user $user to run the agent as."
  useradd --system --no-create-home --home-dir "$home" --shell /bin/false "$user" ||
    fail "The account $user cannot be made. Name one that exists with --run-as."
}

# A Node that the worker has, if it is new enough and the agent's account can reach it.
own_node() {
  node=$(command -v node) || return 0
  if is_root; then case $node in /usr/* | /bin/* | /opt/*) ;; *) return 0 ;; esac; fi
  "$node" -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a * 100 + b < 2019 ? 1 : 0)' \
    >/dev/null 2>&1 && echo "$node"
  return 0
}

probe() {
  say system "$(uname -s) $(uname -m)"
  say machine "$(uname -n) $(cat /proc/sys/kernel/random/boot_id 2>/dev/null)"
  say top "$top"
  say node "$(own_node)"
  say runtimes "$(cd "$top" 2>/dev/null && echo node-*)"
  if ! is_root && [ -f "$system_folder/run" ]; then say elsewhere "$system_folder"; fi
}

status() {
  say folder "$home"
  if [ -f "$home/run" ]; then say installed yes; fi
  if is_running; then say running yes; fi
  if starts_at_boot 2>/dev/null; then say boot yes; fi
  if uses_systemd; then say manager systemd; fi
  say status "$(head -n 1 "$home/state/status" 2>/dev/null || tail -n 1 "$home/state/log" 2>/dev/null)"
}

# The user to run as, the runtime in use, and in base64: the token, agent, run script, supervisor, unit and CA.
deploy() {
  if is_root; then choose_user "$1"; elif [ -n "$1" ]; then fail "--run-as needs root. Add --sudo."; fi
  mkdir -p "$home/state" || fail "$home cannot be made."
  if [ -f "$home/run" ]; then action=unchanged; else action=installed; fi
  # The agent reads its token for each connection, so a new one needs no restart, and loses no sample.
  changed= && put "$home/token" "$3" 400
  if [ -n "$changed" ] && [ $action = unchanged ]; then action=updated; fi
  changed=
  put "$home/stokehold-agent.cjs" "$4" 644
  put "$home/run" "$5" 755
  put "$home/keep-running" "$6" 755
  if uses_systemd; then put "$unit" "$7" 644; fi
  put "$home/ca.pem" "$8" 644
  if [ -n "$changed" ] && [ $action = unchanged ]; then action=updated; fi
  start_at_boot
  if [ -n "$changed" ] || ! is_running; then
    if [ $action = unchanged ]; then action=started; fi
    stop
    if is_root; then chown -hR "$user" "$home/state"; fi
    start
  fi
  if is_root; then for old in "$top"/node-*; do [ "$old" = "$2" ] || rm -f "$old"; done; fi
  await 120 has_settled || true
  say action $action
  status
}

remove() {
  if [ -d "$home" ]; then say action removed; else say action absent; fi
  stop
  if is_root; then
    if uses_systemd && [ -f "$unit" ]; then systemctl disable --quiet stokehold-agent; fi
    rm -f "$unit" "$cron_file"
    if uses_systemd; then systemctl daemon-reload; fi
    if grep -q "^$own_account:.*:$home:" /etc/passwd; then userdel $own_account || true; fi
  elif starts_at_boot && others=$(other_cron_lines); then
    printf "%s${others:+\\n}" "$others" | crontab -
  fi
  rm -rf "$home"
  # The runtime goes with the last worker that shares it.
  for other in "$top"/*/; do [ ! -d "$other" ] || return 0; done
  rm -rf "$top"
}

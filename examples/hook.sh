#!/bin/sh
# A hook for `[linux] hook = "..."`. It gets the interface and what happened, and the lease in its environment.
# The values come from the network: always quote them, and never pass them to eval.
interface=$1
state=$2

case $state in
bound | updated | rebound)
	printf '%s has the addresses [%s] and the prefixes [%s]\n' "$interface" "$ADDRESSES" "$PREFIXES"
	;;
unbound)
	printf '%s lost its lease\n' "$interface"
	;;
esac

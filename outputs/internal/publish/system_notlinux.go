//go:build !linux

package publish

import "os"

func isBindMount(string) bool { return false }

func startFlush(*os.File, int64, int64) {}

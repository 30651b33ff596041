module github.com/locklab/locklab

go 1.26

# The link tests: `make -C host-tests/link`, or `make -C host-tests/link SUITES="symbols cmake"`.
# .ci/run lists the packages that they need.

.PHONY: test clean
test:
	@./run.sh $(SUITES)

clean:
	rm -rf build

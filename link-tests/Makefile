# The link tests: `make -C link-tests`, or `make -C link-tests SUITES="symbols cmake"`.
# .ci/run lists the packages that they need.

.PHONY: test clean
test:
	@./run.sh $(SUITES)

clean:
	rm -rf build

# make           build target/release/rgcert
# make test      run the tests; those of the kernel need Isabelle, and say so if it is missing
#                and fail if ISABELLE is set to something that does not run
# make test-long the same, with the long runs of Isabelle, and then `make later`
# make soak      compare 5,000 random models with brute force, and have Isabelle check certificates
# make lint      check formatting and lints
# make least-rust  check that the crate compiles with the least Rust that Cargo.toml states; needs rustup
# make bench     compare with Spin and with a hand-annotated proof; see docs/performance.md
# make library   have Isabelle check the whole library, case study included
# make later     follow the tutorial on a HOL without what other releases of Isabelle lack
# make vsix      pack the VS Code extension into target/rgcert.vsix; needs npm
# make fixture   record the format-2 bundle that the tests verify, unless it is there
# make released  record the hashes of the library, so that later releases verify its bundles

CARGO ?= cargo
ISABELLE ?= isabelle
PYTHON ?= python3
# The longest that one Isabelle build may take in a test.
KERNEL_SECONDS ?= 1200
FIXTURE_MODEL ?= tests/fixtures/bundle-v1.rg
LEAST_RUST := $(shell sed -n 's/^rust-version = "\(.*\)"/\1.0/p' Cargo.toml)
Z3_VERSION := 5.5.0.0
Z3 := .tools/z3-$(Z3_VERSION)/bin/z3

.PHONY: bench build test test-long soak lint least-rust library later fixture released vsix
build:
	$(CARGO) build --release --locked

test soak later: export RGCERT_Z3 = $(CURDIR)/$(Z3)
test soak later: export RGCERT_CHECK_TIMEOUT = $(KERNEL_SECONDS)
test: $(Z3)
	$(CARGO) test --locked
	@"$(ISABELLE)" version >/dev/null 2>&1 || \
	  echo "WARNING: Isabelle is not installed, so ALL KERNEL TESTS WERE SKIPPED."

test-long:
	RGCERT_LONG_TESTS=1 $(MAKE) test
	$(MAKE) later

bench: export RGCERT_Z3 = $(CURDIR)/$(Z3)
bench: $(Z3)
	ISABELLE="$(ISABELLE)" $(CARGO) bench --locked --bench peers -- $(PART)

soak: $(Z3)
	$(CARGO) test --locked --lib soak_ -- --ignored --nocapture --test-threads 1

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets --locked -- -D warnings

least-rust:
	rustup toolchain install $(LEAST_RUST) --profile minimal --no-self-update
	rustup run $(LEAST_RUST) cargo check --locked --target-dir target/least-rust \
	  --config 'profile.dev.package."*".opt-level=0'

editors/vscode/node_modules: editors/vscode/package-lock.json
	cd editors/vscode && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

vsix: editors/vscode/node_modules
	mkdir -p target
	cd editors/vscode && npm run lint && npm run build && npm run package -- --out ../../target/rgcert.vsix

# Built heaps go to a folder of their own, so as not to displace the library that `rgcert check` has cached.
library:
	USER_HOME="$(CURDIR)/.tools/isabelle" "$(ISABELLE)" build -o timeout=$(KERNEL_SECONDS) -D isabelle

later: $(Z3)
	REAL_ISABELLE="$(ISABELLE)" ISABELLE="$(CURDIR)/tests/releases/isabelle" \
	  $(CARGO) test --locked --test cli tutorial::

# A fixture stands for the bundles that users hold, so one that exists is never recorded again.
fixture: tests/fixtures/bundle-v2.tar.gz

# One claim of the model is false, so the first command exits with 1.
tests/fixtures/bundle-v2.tar.gz:
	$(CARGO) run --locked -- prove $(FIXTURE_MODEL) -o target/fixture --check || [ $$? = 1 ]
	$(CARGO) run --locked -- package target/fixture -o $@
	$(MAKE) released

# `verify` accepts only a library that is built in or listed here, so each release adds its own.
released:
	rm -rf target/released
	$(CARGO) run --locked -- prove templates/project/lock.rg -o target/released
	cd target/released && { echo; $(CARGO) run --locked --quiet -- --version; \
	  find Makefile check.sh library -type f | LC_ALL=C sort | \
	  xargs shasum -a 256; } >>$(CURDIR)/src/evidence/released.sha256

$(Z3):
	$(PYTHON) -m pip install --quiet --upgrade --only-binary :all: --target .tools/z3-$(Z3_VERSION) z3-solver==$(Z3_VERSION)

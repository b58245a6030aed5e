# Takes each model in models/ to an evidence bundle in evidence/. Safe with `make -j`.
#
#   make prove     search for proofs; the sessions and reports go to build/
#   make check     also have Isabelle check them
#   make           also write the bundles
#   make clean     remove build/
#
# Options for `rgcert prove` go in PROVE_FLAGS, as in: make PROVE_FLAGS='-D N=3 --timeout 300'

RGCERT ?= rgcert
PROVE_FLAGS ?=
# A warning stops the build. `make WARNINGS=` lets it go on.
WARNINGS ?= --deny-warnings
export PROVE_FLAGS WARNINGS

# Make cannot keep names with spaces, quotes or `$` apart from its own syntax.
ifneq ($(shell LC_ALL=C find models -name '*.rg' -name '*[!A-Za-z0-9_.+-]*'),)
$(error the names of the files in models/ may hold only letters, digits and _ . + -)
endif

# The files that a model imports. If one is missing, `rgcert prove` is run to say so.
imports = $(shell $(RGCERT) files $(1) 2>/dev/null || echo always)

# A file without a claim needs no bundle if another imports it.
FILES := $(wildcard models/*.rg)
PARTS := $(filter $(foreach file,$(FILES),$(call imports,$(file))),$(shell grep -Lw claim $(FILES) /dev/null))
NAMES := $(patsubst models/%.rg,%,$(filter-out $(PARTS),$(FILES)))
ifeq ($(NAMES),)
$(error there is no .rg file in models/)
endif

PROVED := $(NAMES:%=build/%.proved)
BUNDLES := $(NAMES:%=evidence/%.tar.gz)

.PHONY: package check prove clean always
package: $(BUNDLES)
check: build/checked
prove: $(PROVED)

# This file changes when the options or the version of rgcert do.
build/settings: always
	@mkdir -p build
	@{ $(RGCERT) --version && printf '%s\n' "$$PROVE_FLAGS" "$$WARNINGS"; } >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

# A bundle of an earlier version of the model must not pass for one of this version.
.SECONDEXPANSION:
$(PROVED): build/%.proved: models/%.rg $$(call imports,models/$$*.rg) build/settings
	@rm -f $@ build/checked evidence/$*.tar.gz
	$(RGCERT) prove $< -o build/$* $(WARNINGS) $(PROVE_FLAGS)
	@touch $@

# One run of Isabelle takes all sessions that have changed, since starting it costs as much as a
# small proof.
build/checked: $(PROVED)
	$(RGCERT) check $(NAMES:%=build/%)
	@touch $@

$(BUNDLES): evidence/%.tar.gz: build/%.proved | build/checked
	$(RGCERT) package build/$* -o $@

clean:
	rm -rf build

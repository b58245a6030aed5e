# `make` compares every file of this bundle with its hash, makes sure that there is no other file,
# and then has Isabelle check the session.
# It runs $(ISABELLE), or else `isabelle` from the PATH, and it changes nothing in the bundle.
# Start reading at data/report.html.

LISTS := tagmanifest-sha256.txt manifest-sha256.txt

.PHONY: check hashes
check: hashes
	@sh data/check.sh data

hashes:
	@if command -v sha256sum >/dev/null; then sha256sum --quiet -c $(LISTS); \
	else shasum -a 256 --quiet -c $(LISTS); fi
	@{ echo ./tagmanifest-sha256.txt; sed 's|^[0-9a-f]*  |./|' $(LISTS); echo; find . ! -type d; } | \
	awk '!$$0 { is_found = 1; next } \
	  !is_found { listed[$$0] = 1; next } \
	  !listed[$$0]-- { print "extra: " substr($$0, 3); status = 1 } \
	  END { exit status }'

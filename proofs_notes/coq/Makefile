# Builds the proofs and certcheck. All that is made goes under build/ at the top of the checkout.
BUILD := $(abspath ../../build)
WORK := $(BUILD)/coq
PROOFS := $(wildcard *.v */*.v)
READER := tokens json platform_reader restrictions_reader instance_reader nogood_reader certificate_reader witness_reader format_rules main

.PHONY: all
.DELETE_ON_ERROR:

all: $(BUILD)/certcheck
	@cat $(WORK)/assumptions.txt

$(WORK)/verified.ml: $(PROOFS)
	@command -v coqc >/dev/null || { echo "make proofs needs Coq: see docs/proofs.md" >&2; exit 1; }
	mkdir -p $(WORK)
	@tar cf - $(PROOFS) | tar xf - -C $(WORK)
	@cd $(WORK) && coq_makefile -R . Certsched $(PROOFS) -o Makefile && $(MAKE) -s -j2
	touch $@

$(WORK)/assumptions.txt: $(WORK)/verified.ml assumptions.sh
	sh assumptions.sh $(WORK) > $@ || { cat $@; exit 1; }

SOURCES := verified.mli verified.ml $(READER:%=%.ml)
LINK := ocamlfind ocamlopt -package zarith,yojson -linkpkg -w -58 $(SOURCES)

$(BUILD)/certcheck: $(WORK)/assumptions.txt $(READER:%=certcheck/%.ml)
	cp $(READER:%=certcheck/%.ml) $(WORK)
	cd $(WORK) && $(LINK) -o $@

# For the wheel. The LGPL asks that a static program come with notices, and a way to link it again.
$(BUILD)/static/certcheck: $(BUILD)/certcheck notices.sh
	mkdir -p $(@D)
	sh notices.sh '$(LINK) -o certcheck' > $(@D)/NOTICES.txt
	cd $(WORK) && tar czf $(@D)/certcheck-source.tar.gz $(SOURCES)
	cd $(WORK) && $(LINK) -ccopt -static -ccopt -s -o $@

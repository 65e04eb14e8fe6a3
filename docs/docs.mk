# ---- The API reference --------------------------------------------------------------------------

.PHONY: docs
docs: ## build the API reference into build/docs/html; fails on a public name without a comment
	$(call step,DOXYGEN,$(BUILD)/docs/html/index.html)
	rm -rf $(BUILD)/docs && mkdir -p $(BUILD)/docs
	VERSION=$(VERSION) OUTPUT=$(BUILD)/docs doxygen docs/Doxyfile
	awk -f docs/enumerators.awk $(BUILD)/docs/xml/*.xml

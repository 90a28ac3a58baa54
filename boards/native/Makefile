# Builds the native board into build/boards/. Run `npm run build` first: it generates a header.
#
#   make            plain/sixgate-native and plain/sixgate-replay
#   make sanitized  the same in sanitized/, under AddressSanitizer and UBSan
#   make rv32       boards/common for RV32, compiled only

ROOT := ../..
OUT := $(ROOT)/build/boards
COMMON := ../common
# Outside the checkout, so that a fresh clone does not build WAMR and bindgen again.
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/sixgate

# A folder for each set of build settings: cargo does not notice a change in the CMake file.
WAMR := $(CACHE)/wamr-$(shell cat wamr/* | cksum | cut -d' ' -f1)
CARGO := cargo --config 'env.CMAKE_TOOLCHAIN_FILE="$(CURDIR)/wamr/classic.cmake"'

COMMON_SOURCES := $(wildcard $(COMMON)/src/*.c)
BOARD := $(notdir $(COMMON_SOURCES:.c=.o)) $(addprefix native-,$(notdir $(patsubst %.c,%.o,$(wildcard src/*.c))))
REPLAY := replay.o runtime.o checksum.o log.o native-file.o native-port.o

INCLUDES := -I$(COMMON)/include -isystem $(WAMR)/include
STRICT := -std=gnu11 -g -Wall -Wextra -Wshadow -Werror -MMD -MP
LWIP := /usr/include/lwip
plain_FLAGS := -O2
sanitized_FLAGS := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: plain sanitized rv32
.SECONDARY:
.DELETE_ON_ERROR:

plain sanitized: %: $(OUT)/%/sixgate-native $(OUT)/%/sixgate-replay

$(WAMR)/libiwasm.a:
	$(CARGO) build --quiet --release --locked --manifest-path wamr/Cargo.toml --target-dir $(WAMR)/target
	mkdir -p $(WAMR)/include
	cp "$$(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' $(WAMR)/target/release/build/*/out/build/CMakeCache.txt)"/core/iwasm/include/*.h $(WAMR)/include
	cp $(WAMR)/target/release/build/*/out/build/libiwasm.a $@

define variant
$(1)_COMPILE = mkdir -p $$(@D) && $$(CC) $(STRICT) $($(1)_FLAGS) $(INCLUDES) -isystem $(LWIP) -iquote src -c $$< -o $$@

$(OUT)/$(1)/%.o: $(COMMON)/src/%.c $(WAMR)/libiwasm.a Makefile
	$$($(1)_COMPILE)
$(OUT)/$(1)/native-%.o: src/%.c $(WAMR)/libiwasm.a Makefile
	$$($(1)_COMPILE)
$(OUT)/$(1)/%.o: replay/%.c $(WAMR)/libiwasm.a Makefile
	$$($(1)_COMPILE)

$(OUT)/$(1)/sixgate-native: $(addprefix $(OUT)/$(1)/,$(BOARD)) $(WAMR)/libiwasm.a
	$$(CC) $($(1)_FLAGS) $$^ -llwip -lm -pthread -o $$@
$(OUT)/$(1)/sixgate-replay: $(addprefix $(OUT)/$(1)/,$(REPLAY)) $(WAMR)/libiwasm.a
	$$(CC) $($(1)_FLAGS) $$^ -lm -pthread -o $$@
endef
$(foreach name,plain sanitized,$(eval $(call variant,$(name))))

# rv32/ stands before Debian's headers, and replaces only their lwipopts.h.
rv32: $(patsubst $(COMMON)/src/%.c,$(OUT)/rv32/%.o,$(COMMON_SOURCES))
$(OUT)/rv32/%.o: $(COMMON)/src/%.c $(WAMR)/libiwasm.a Makefile
	mkdir -p $(@D) && riscv64-unknown-elf-gcc --specs=picolibc.specs -march=rv32imc -mabi=ilp32 -Os $(STRICT) \
	  $(INCLUDES) -Irv32 -isystem $(LWIP) -c $< -o $@

-include $(wildcard $(OUT)/*/*.d)

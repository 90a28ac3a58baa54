# Builds the native board into build/boards/. Run `npm run build` first: it generates a header.
#
#   make            plain/sixgate-native and plain/sixgate-replay
#   make sanitized  the same in sanitized/, under AddressSanitizer and UBSan
#   make x86-32     x86-32/sixgate-replay, in which WAMR needs as much memory as on a 32-bit board
#   make rv32       boards/common for RV32, compiled only

ROOT := ../..
OUT := $(ROOT)/build/boards
COMMON := ../common
# Outside the checkout, so that a fresh clone does not build WAMR and bindgen again.
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/sixgate

# A folder for each set of build settings: cargo does not notice a change in the CMake file.
WAMR := $(CACHE)/wamr-$(shell cat wamr/* | cksum | cut -d' ' -f1)
CARGO := cargo --config 'env.CMAKE_TOOLCHAIN_FILE="$(CURDIR)/wamr/settings.cmake"'
CARGO_FLAGS := --quiet --release --locked --manifest-path wamr/Cargo.toml --target-dir $(WAMR)/target
CMAKE_OUT := $(WAMR)/target/release/build/*/out/build

COMMON_SOURCES := $(wildcard $(COMMON)/src/*.c)
BOARD := $(notdir $(COMMON_SOURCES:.c=.o)) $(addprefix native-,$(notdir $(patsubst %.c,%.o,$(wildcard src/*.c))))
REPLAY := replay.o runtime.o checksum.o log.o native-file.o native-port.o

INCLUDES := -I$(COMMON)/include -isystem $(WAMR)/include
STRICT := -std=gnu11 -g -Wall -Wextra -Wshadow -Werror -MMD -MP
LWIP := /usr/include/lwip

plain_FLAGS := -O2
plain_WAMR := $(WAMR)/host.a
sanitized_FLAGS := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
sanitized_WAMR := $(WAMR)/host.a
x86-32_FLAGS := -O2 -m32
x86-32_WAMR := $(WAMR)/x86-32.a

.PHONY: plain sanitized x86-32 rv32
.SECONDARY:
.DELETE_ON_ERROR:

plain sanitized: %: $(OUT)/%/sixgate-native $(OUT)/%/sixgate-replay
x86-32: $(OUT)/x86-32/sixgate-replay

# The builds share one cargo folder, for bindgen's sake, so each starts by removing what the other left.
define build_wamr
	$(CARGO) clean $(CARGO_FLAGS) --package wamrx-sys
	$(1) $(CARGO) build $(CARGO_FLAGS)
	mkdir -p $(WAMR)/include
	cp -u "$$(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' $(CMAKE_OUT)/CMakeCache.txt)"/core/iwasm/include/*.h $(WAMR)/include
	cp $(CMAKE_OUT)/libiwasm.a $@
endef

$(WAMR)/host.a:
	$(call build_wamr,)
$(WAMR)/x86-32.a: | $(WAMR)/host.a
	$(call build_wamr,WAMR_BUILD_TARGET=X86_32 CFLAGS=-m32 CXXFLAGS=-m32 ASMFLAGS=-m32)

define variant
$(1)_COMPILE = mkdir -p $$(@D) && $$(CC) $(STRICT) $($(1)_FLAGS) $(INCLUDES) -isystem $(LWIP) -iquote src -c $$< -o $$@

$(OUT)/$(1)/%.o: $(COMMON)/src/%.c $($(1)_WAMR) Makefile
	$$($(1)_COMPILE)
$(OUT)/$(1)/native-%.o: src/%.c $($(1)_WAMR) Makefile
	$$($(1)_COMPILE)
$(OUT)/$(1)/%.o: replay/%.c $($(1)_WAMR) Makefile
	$$($(1)_COMPILE)

$(OUT)/$(1)/sixgate-native: $(addprefix $(OUT)/$(1)/,$(BOARD)) $($(1)_WAMR)
	$$(CC) $($(1)_FLAGS) $$^ -llwip -lm -pthread -o $$@
$(OUT)/$(1)/sixgate-replay: $(addprefix $(OUT)/$(1)/,$(REPLAY)) $($(1)_WAMR)
	$$(CC) $($(1)_FLAGS) $$^ -lm -pthread -o $$@
endef
$(foreach name,plain sanitized x86-32,$(eval $(call variant,$(name))))

# rv32/ stands before Debian's headers, and replaces only their lwipopts.h.
rv32: $(patsubst $(COMMON)/src/%.c,$(OUT)/rv32/%.o,$(COMMON_SOURCES))
$(OUT)/rv32/%.o: $(COMMON)/src/%.c $(WAMR)/host.a Makefile
	mkdir -p $(@D) && riscv64-unknown-elf-gcc --specs=picolibc.specs -march=rv32imc -mabi=ilp32 -Os $(STRICT) \
	  $(INCLUDES) -Irv32 -isystem $(LWIP) -c $< -o $@

-include $(wildcard $(OUT)/*/*.d)

#include "sixgate_runtime.h"

#include <inttypes.h>
#include <string.h>

#include "checksum.h"
#include "generated/sixgate_boundary.h"
#include "sixgate_log.h"
#include "wasm_export.h"

#define MESSAGE_BYTES 128
#define MOST_PARAMETERS 2

static const struct {
  const char *name;
  uint8_t parameters;
} EXPORTS[SIXGATE_EXPORT_COUNT] = {
    [SIXGATE_EXPORT_VERSION] = {"version", 0}, [SIXGATE_EXPORT_FEATURES] = {"features", 0},
    [SIXGATE_EXPORT_INPUT] = {"input", 0},     [SIXGATE_EXPORT_CONFIGURE] = {"configure", 1},
    [SIXGATE_EXPORT_RESTORE] = {"restore", 2}, [SIXGATE_EXPORT_START] = {"start", 1},
    [SIXGATE_EXPORT_LINK_UP] = {"linkUp", 1},  [SIXGATE_EXPORT_LINK_DOWN] = {"linkDown", 1},
    [SIXGATE_EXPORT_RECEIVE] = {"receive", 2}, [SIXGATE_EXPORT_MULTICAST] = {"multicast", 1},
    [SIXGATE_EXPORT_TIMEOUT] = {"timeout", 0}, [SIXGATE_EXPORT_STOP] = {"stop", 1},
};

static struct {
  bool is_open;
  size_t pool_bytes;
  const sixgate_imports_t *imports;
  uint8_t *code;
  wasm_module_t module;
  wasm_module_inst_t instance;
  wasm_exec_env_t environment;
  wasm_function_inst_t functions[SIXGATE_EXPORT_COUNT];
  uint8_t *input;
} runtime;

static uint64_t import_now(wasm_exec_env_t environment) {
  (void)environment;
  return runtime.imports->now();
}

static uint32_t import_random(wasm_exec_env_t environment) {
  (void)environment;
  return runtime.imports->random();
}

static uint32_t import_checksum(wasm_exec_env_t environment, const uint8_t *bytes, uint32_t length) {
  (void)environment;
  return sixgate_checksum(bytes, length);
}

static void import_set_timer(wasm_exec_env_t environment, uint64_t deadline_ms) {
  (void)environment;
  runtime.imports->set_timer(deadline_ms);
}

static void import_send(wasm_exec_env_t environment, uint32_t link, const uint8_t *packet, uint32_t length) {
  (void)environment;
  runtime.imports->send(link, packet, length);
}

static void import_event(wasm_exec_env_t environment, uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data,
                         uint32_t length) {
  (void)environment;
  runtime.imports->event(kind, link, value, data, length);
}

/* For "*~" WAMR checks the whole range against linear memory, and traps instead of calling. It sorts this table. */
static NativeSymbol symbols[] = {
    {"now", (void *)import_now, "()I", NULL},
    {"random", (void *)import_random, "()i", NULL},
    {"checksum", (void *)import_checksum, "(*~)i", NULL},
    {"setTimer", (void *)import_set_timer, "(I)", NULL},
    {"send", (void *)import_send, "(i*~)", NULL},
    {"event", (void *)import_event, "(iii*~)", NULL},
};

static sixgate_status_t pool_is_too_small(void) {
  sixgate_log(SIXGATE_LOG_ERROR, "the pool of %lu bytes is too small for this module; give WAMR a larger one",
              (unsigned long)runtime.pool_bytes);
  return SIXGATE_NO_MEMORY;
}

static sixgate_status_t refuse(const char *cause, const char *detail) {
  sixgate_log(SIXGATE_LOG_ERROR, "the module is damaged or is not sixgate's (%s%s); write it again", cause, detail);
  return SIXGATE_BAD_MODULE;
}

/* WAMR tells the cause of a failure only in words. */
static sixgate_status_t explain(const char *message) {
  if (strstr(message, "allocate memory failed") != NULL) return pool_is_too_small();
  if (strstr(message, "allocate linear memory failed") == NULL) return refuse(message, "");
  sixgate_log(SIXGATE_LOG_ERROR, "the heap has no room for the module's linear memory; free some RAM");
  return SIXGATE_NO_MEMORY;
}

/* Counting is enough to keep a call inside its array: WAMR refuses one that brings too few words. */
static bool find_export(sixgate_export_t call) {
  wasm_function_inst_t function = wasm_runtime_lookup_function(runtime.instance, EXPORTS[call].name);
  runtime.functions[call] = function;
  if (function == NULL || wasm_func_get_param_count(function, runtime.instance) != EXPORTS[call].parameters)
    return false;
  uint32_t results = wasm_func_get_result_count(function, runtime.instance);
  wasm_valkind_t result = WASM_I32;
  if (results == 1) wasm_func_get_result_types(function, runtime.instance, &result);
  return results <= 1 && result == WASM_I32;
}

static sixgate_status_t check_version(void) {
  uint32_t version;
  if (!find_export(SIXGATE_EXPORT_VERSION)) return refuse("no export ", EXPORTS[SIXGATE_EXPORT_VERSION].name);
  if (!sixgate_runtime_call(SIXGATE_EXPORT_VERSION, 0, 0, &version)) return SIXGATE_TRAPPED;
  if (version == SIXGATE_INTERFACE_VERSION) return SIXGATE_OK;
  sixgate_log(SIXGATE_LOG_ERROR,
              "the module has interface version %" PRIu32 " and this firmware has %u; use both from one release",
              version, SIXGATE_INTERFACE_VERSION);
  return SIXGATE_WRONG_VERSION;
}

static sixgate_status_t check_interface(void) {
  for (sixgate_export_t call = 0; call < SIXGATE_EXPORT_COUNT; call++) {
    if (!find_export(call)) return refuse("no export ", EXPORTS[call].name);
  }
  for (int32_t i = 0; i < wasm_runtime_get_import_count(runtime.module); i++) {
    wasm_import_t import;
    wasm_runtime_get_import_type(runtime.module, i, &import);
    if (!import.linked) return refuse("unknown import ", import.name);
  }
  uint32_t input;
  if (!sixgate_runtime_call(SIXGATE_EXPORT_INPUT, 0, 0, &input)) return SIXGATE_TRAPPED;
  if (!wasm_runtime_validate_app_addr(runtime.instance, input, SIXGATE_MAX_PACKET)) {
    return refuse("its input buffer is outside its memory", "");
  }
  runtime.input = wasm_runtime_addr_app_to_native(runtime.instance, input);
  return SIXGATE_OK;
}

static void drop_instance(void) {
  if (runtime.environment != NULL) wasm_runtime_destroy_exec_env(runtime.environment);
  if (runtime.instance != NULL) wasm_runtime_deinstantiate(runtime.instance);
  runtime.environment = NULL;
  runtime.instance = NULL;
  runtime.input = NULL;
}

sixgate_status_t sixgate_runtime_reset(void) {
  char message[MESSAGE_BYTES];
  drop_instance();
  runtime.instance = wasm_runtime_instantiate(runtime.module, SIXGATE_STACK_BYTES, 0, message, sizeof message);
  if (runtime.instance == NULL) return explain(message);
  runtime.environment = wasm_runtime_create_exec_env(runtime.instance, SIXGATE_STACK_BYTES);
  if (runtime.environment == NULL) return pool_is_too_small();
  sixgate_status_t status = check_version();
  return status == SIXGATE_OK ? check_interface() : status;
}

static sixgate_status_t load(const uint8_t *module, size_t module_bytes) {
  char message[MESSAGE_BYTES];
  if (module_bytes == 0) return refuse("it is empty", "");
  /* The interpreter rewrites the code where it lies, so it cannot stay in flash. */
  runtime.code = wasm_runtime_malloc((unsigned)module_bytes);
  if (runtime.code == NULL) return pool_is_too_small();
  memcpy(runtime.code, module, module_bytes);
  runtime.module = wasm_runtime_load(runtime.code, (uint32_t)module_bytes, message, sizeof message);
  return runtime.module == NULL ? explain(message) : sixgate_runtime_reset();
}

sixgate_status_t sixgate_runtime_open(void *pool, size_t pool_bytes, const uint8_t *module, size_t module_bytes,
                                      const sixgate_imports_t *imports) {
  RuntimeInitArgs arguments = {
      .mem_alloc_type = Alloc_With_Pool,
      .mem_alloc_option.pool = {.heap_buf = pool, .heap_size = (uint32_t)pool_bytes},
      .native_module_name = "host",
      .native_symbols = symbols,
      .n_native_symbols = sizeof symbols / sizeof *symbols,
  };
  sixgate_runtime_close();
  runtime.pool_bytes = pool_bytes;
  runtime.imports = imports;
  /* Not left to WAMR 2.4, which writes past a pool that is too small for its allocator's own tables. */
  if (pool_bytes < SIXGATE_STACK_BYTES || pool_bytes < module_bytes) return pool_is_too_small();
  /* WAMR would print around the port's log. */
  wasm_runtime_set_log_level(WASM_LOG_LEVEL_FATAL);
  runtime.is_open = wasm_runtime_full_init(&arguments);
  sixgate_status_t status = runtime.is_open ? load(module, module_bytes) : pool_is_too_small();
  if (status != SIXGATE_OK) sixgate_runtime_close();
  return status;
}

void sixgate_runtime_close(void) {
  drop_instance();
  if (runtime.module != NULL) wasm_runtime_unload(runtime.module);
  if (runtime.code != NULL) wasm_runtime_free(runtime.code);
  if (runtime.is_open) wasm_runtime_destroy();
  memset(&runtime, 0, sizeof runtime);
}

void sixgate_runtime_write(const uint8_t *bytes, size_t length) {
  if (length > 0) memcpy(runtime.input, bytes, length < SIXGATE_MAX_PACKET ? length : SIXGATE_MAX_PACKET);
}

bool sixgate_runtime_call(sixgate_export_t call, uint32_t first, uint32_t second, uint32_t *result) {
  uint32_t words[MOST_PARAMETERS] = {first, second};
  if (!wasm_runtime_call_wasm(runtime.environment, runtime.functions[call], EXPORTS[call].parameters, words)) {
    const char *exception = wasm_runtime_get_exception(runtime.instance);
    sixgate_log(SIXGATE_LOG_ERROR, "the module trapped in %s: %s", EXPORTS[call].name,
                exception != NULL ? exception : "");
    return false;
  }
  if (result != NULL) *result = words[0];
  return true;
}

uint32_t sixgate_runtime_pool_peak_bytes(void) {
  mem_alloc_info_t pool;
  if (!runtime.is_open || !wasm_runtime_get_mem_alloc_info(&pool)) return 0;
  /* The allocator's own tables lie in the pool too, outside what it counts. */
  return pool.highmark_size + (uint32_t)runtime.pool_bytes - pool.total_size;
}

uint32_t sixgate_runtime_linear_memory_bytes(void) {
  wasm_memory_inst_t memory = runtime.instance != NULL ? wasm_runtime_get_default_memory(runtime.instance) : NULL;
  if (memory == NULL) return 0;
  return (uint32_t)(wasm_memory_get_bytes_per_page(memory) * wasm_memory_get_cur_page_count(memory));
}

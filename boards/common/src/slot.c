#include "sixgate_slot.h"

#include <inttypes.h>

#include "frame_bytes.h"
#include "sixgate_log.h"
#include "slot_image.h"

#define CRASHES_MAGIC 0x53474831
#define MOST_CRASHES 3

/* From worst to best. host/flash/slots.ts ranks slots in the same way. */
typedef enum { UNUSABLE, REFUSED, TRAPPING, SOUND } standing_t;

typedef struct {
  sixgate_slot_t slot;
  const char *fault;
  standing_t standing;
} candidate_t;

static char name(unsigned index) { return (char)('A' + index); }

static uint8_t marks(const sixgate_flash_t *flash, unsigned index) {
  return ((const slot_header_t *)flash->modules[index].bytes)->marks;
}

static candidate_t examine(const sixgate_flash_t *flash, unsigned index) {
  candidate_t candidate = {.slot.index = index, .standing = SOUND};
  candidate.fault = sixgate_slot_parse(&flash->modules[index], &flash->configs[index], &candidate.slot);
  if (candidate.fault) candidate.standing = UNUSABLE;
  else if (!(marks(flash, index) & SLOT_NEVER_REFUSED)) candidate.standing = REFUSED;
  else if (!(marks(flash, index) & SLOT_NEVER_TRAPPED)) candidate.standing = TRAPPING;
  return candidate;
}

/* Generations compare as in RFC 1982, so that none is the last. Among equals, A comes first. */
static void rank(const sixgate_flash_t *flash, candidate_t order[SIXGATE_SLOTS]) {
  candidate_t a = examine(flash, 0), b = examine(flash, 1);
  bool b_is_newer = (int32_t)(b.slot.generation - a.slot.generation) > 0;
  bool b_first = a.standing == b.standing ? b_is_newer : b.standing > a.standing;
  order[0] = b_first ? b : a;
  order[1] = b_first ? a : b;
}

/* Each mark is written once in an image's life, however often it fails. */
static void clear_mark(const sixgate_flash_t *flash, unsigned index, uint8_t mark) {
  uint8_t cleared = marks(flash, index) & (uint8_t)~mark;
  if (cleared == marks(flash, index)) return;
  if (!flash->write(&flash->modules[index], offsetof(slot_header_t, marks), &cleared, sizeof cleared)) {
    sixgate_log(SIXGATE_LOG_ERROR, "slot %c cannot be marked as failed: the flash refused the write", name(index));
  }
}

bool sixgate_slot_start(const sixgate_flash_t *flash, sixgate_status_t (*start)(const sixgate_image_t *image),
                        sixgate_slot_t *running) {
  candidate_t order[SIXGATE_SLOTS];
  rank(flash, order);
  for (const candidate_t *candidate = order; candidate < order + SIXGATE_SLOTS; candidate++) {
    char slot = name(candidate->slot.index);
    if (candidate->fault) sixgate_log(SIXGATE_LOG_WARNING, "slot %c is unusable: %s", slot, candidate->fault);
    else if (candidate->standing != SOUND) sixgate_log(SIXGATE_LOG_WARNING, "slot %c has failed before", slot);
  }
  for (const candidate_t *candidate = order; candidate < order + SIXGATE_SLOTS && !candidate->fault; candidate++) {
    *running = candidate->slot;
    if (start(&running->image) == SIXGATE_OK) {
      sixgate_log(SIXGATE_LOG_INFO, "running slot %c, generation %" PRIu32, name(running->index), running->generation);
      return true;
    }
    sixgate_log(SIXGATE_LOG_WARNING, "slot %c does not start", name(running->index));
    clear_mark(flash, running->index, SLOT_NEVER_REFUSED);
  }
  sixgate_log(SIXGATE_LOG_ERROR, "neither slot can run; write one with `sixgate flash`");
  return false;
}

bool sixgate_slot_demote(const sixgate_flash_t *flash, const sixgate_slot_t *running) {
  clear_mark(flash, running->index, SLOT_NEVER_TRAPPED);
  candidate_t order[SIXGATE_SLOTS];
  rank(flash, order);
  /* A slot that was refused has had its turn at start; going back to it would only bring us here again. */
  if (order[0].slot.index == running->index || order[0].standing < TRAPPING) return false;
  sixgate_log(SIXGATE_LOG_WARNING, "slot %c keeps failing; falling back to slot %c", name(running->index),
              name(order[0].slot.index));
  return true;
}

void sixgate_slot_count_reset(const sixgate_flash_t *flash, sixgate_slot_crashes_t *crashes, bool has_crashed) {
  bool counts = has_crashed && crashes->magic == CRASHES_MAGIC && crashes->slot.index < SIXGATE_SLOTS;
  uint32_t count = counts ? crashes->count + 1 : 0;
  if (count >= MOST_CRASHES) {
    sixgate_slot_demote(flash, &crashes->slot);
    count = 0;
  }
  *crashes = (sixgate_slot_crashes_t){.magic = CRASHES_MAGIC, .count = count};
}

static bool write_image(const sixgate_flash_t *flash, const sixgate_partition_t *to, const uint8_t *image,
                        uint32_t generation) {
  slot_header_t header = sixgate_slot_restamp(image, generation);
  return flash->write(to, sizeof header, image + sizeof header, read_be32(header.length)) &&
         flash->write(to, 0, &header, sizeof header);
}

static bool refuse_update(const char *cause) {
  sixgate_log(SIXGATE_LOG_ERROR, "the update is not installed: %s", cause);
  return false;
}

bool sixgate_slot_install(const sixgate_flash_t *flash, const sixgate_slot_t *running, const uint8_t *module_image,
                          size_t module_image_bytes, const uint8_t *config_image, size_t config_image_bytes) {
  sixgate_partition_t new_module = {.bytes = module_image, .size = module_image_bytes};
  sixgate_partition_t new_config = {.bytes = config_image, .size = config_image_bytes};
  sixgate_slot_t update;
  const char *fault = sixgate_slot_parse(&new_module, &new_config, &update);
  if (fault) return refuse_update(fault);

  candidate_t order[SIXGATE_SLOTS];
  rank(flash, order);
  const sixgate_slot_t *kept = running ? running : &order[0].slot;
  unsigned index = SIXGATE_SLOTS - 1 - kept->index;
  const sixgate_partition_t *module = &flash->modules[index], *config = &flash->configs[index];
  if (module_image_bytes > module->size || config_image_bytes > config->size) {
    return refuse_update("it is larger than its partition");
  }
  uint32_t generation = kept->generation + 1;
  if (!flash->erase(config) || !flash->erase(module) || !write_image(flash, module, module_image, generation) ||
      !write_image(flash, config, config_image, generation) || examine(flash, index).standing != SOUND) {
    return refuse_update("the flash did not take it");
  }
  sixgate_log(SIXGATE_LOG_INFO, "wrote generation %" PRIu32 " to slot %c", generation, name(index));
  return true;
}

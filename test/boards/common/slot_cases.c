/* The slots on a NOR flash in memory that can lose power. Standard input has four images, a line of hex each. */
#include <inttypes.h>

#include "frame_bytes.h"
#include "harness.h"
#include "slot_image.h"

#define PARTITION_BYTES 512
#define UNLIMITED SIZE_MAX
#define FUZZ_ROUNDS 100000

typedef struct {
  blob_t module, config;
} images_t;

static images_t old, new;
static sixgate_flash_t flash;
static sixgate_slot_t running;
static size_t bytes_until_cut = UNLIMITED, writes;
static const images_t *refused;

/* The byte at which the power goes is left with some of its bits changed, and nothing after it happens. */
static bool change(const sixgate_partition_t *partition, size_t offset, uint8_t to) {
  uint8_t *at = (uint8_t *)partition->bytes + offset;
  if (bytes_until_cut == 0) return false;
  bool is_torn = bytes_until_cut != UNLIMITED && --bytes_until_cut == 0;
  *at ^= (*at ^ to) & (is_torn ? sixgate_port_random() : UINT8_MAX);
  return !is_torn;
}

/* From the end, so that an old header outlives the bytes that it describes. */
static bool erase(const sixgate_partition_t *partition) {
  bool done = true;
  for (size_t i = partition->size; i-- > 0;) done = change(partition, i, UINT8_MAX) && done;
  return done;
}

static bool program(const sixgate_partition_t *partition, size_t offset, const void *data, size_t length) {
  bool done = true;
  writes++;
  for (size_t i = 0; i < length; i++) {
    uint8_t wanted = ((const uint8_t *)data)[i];
    CHECK((partition->bytes[offset + i] & wanted) == wanted);
    done = change(partition, offset + i, wanted) && done;
  }
  return done;
}

static void fill(sixgate_partition_t *partition, blob_t image, size_t size) {
  free((void *)partition->bytes);
  uint8_t *bytes = memset(malloc(size), UINT8_MAX, size);
  if (image.length > 0) memcpy(bytes, image.bytes, image.length < size ? image.length : size);
  *partition = (sixgate_partition_t){.bytes = bytes, .size = size};
}

static void lay(images_t a, images_t b) {
  for (unsigned i = 0; i < SIXGATE_SLOTS; i++) {
    fill(&flash.modules[i], i ? b.module : a.module, PARTITION_BYTES);
    fill(&flash.configs[i], i ? b.config : a.config, PARTITION_BYTES);
  }
  harness_log[0] = '\0';
}

static bool is_payload(const uint8_t *bytes, size_t length, blob_t image, size_t skipped) {
  skipped += sizeof(slot_header_t);
  return length == image.length - skipped && memcmp(bytes, image.bytes + skipped, length) == 0;
}

static bool runs(const images_t *images) {
  return is_payload(running.image.module, running.image.module_bytes, images->module, 0) &&
         is_payload(running.image.config, running.image.config_bytes, images->config, sizeof(sixgate_settings_t)) &&
         memcmp(running.settings, images->config.bytes + sizeof(slot_header_t), sizeof(sixgate_settings_t)) == 0;
}

static sixgate_status_t start(const sixgate_image_t *image) {
  CHECK(image == &running.image);
  return refused && runs(refused) ? SIXGATE_BAD_MODULE : SIXGATE_OK;
}

static bool boot(void) { return sixgate_slot_start(&flash, start, &running); }

static bool install(const images_t *images, const sixgate_slot_t *keeping) {
  return sixgate_slot_install(&flash, keeping, images->module.bytes, images->module.length, images->config.bytes,
                              images->config.length);
}

/* Slot A holds the old images and B the new, which run. */
static void update(void) {
  lay(old, old);
  CHECK(boot() && install(&new, &running) && boot() && runs(&new) && running.index == 1);
}

static void both_from_the_factory(void) { lay(old, old); }

static void only_slot_b(void) { lay((images_t){0}, old); }

static void after_a_fall_back(void) {
  update();
  CHECK(sixgate_slot_demote(&flash, &running));
}

static void survives_cuts(void) {
  void (*const starting_points[])(void) = {both_from_the_factory, only_slot_b, after_a_fall_back};
  size_t cuts = 0;
  for (size_t point = 0; point < sizeof starting_points / sizeof *starting_points; point++) {
    for (bool finished = false; !finished;) {
      static size_t budget;
      starting_points[point]();
      CHECK(boot() && runs(&old));
      bytes_until_cut = ++budget;
      finished = install(&new, &running);
      bytes_until_cut = UNLIMITED;
      CHECK(boot() && (runs(&new) || (!finished && runs(&old))));
      CHECK(install(&new, &running) && boot() && runs(&new));
      if (finished) budget = 0;
      else cuts++;
    }
  }
  CHECK(cuts == 3 * (2 * PARTITION_BYTES + new.module.length + new.config.length));
  printf("%zu\n", cuts);
}

/* esptool takes one partition after the other, and writes each from its start. Both images are of one generation. */
static void survives_cuts_of_esptool(void) {
  for (size_t done = 0; done <= new.module.length + new.config.length; done++) {
    lay(old, old);
    fill(&flash.modules[1], (blob_t){new.module.bytes, done < new.module.length ? done : new.module.length},
         PARTITION_BYTES);
    if (done > new.module.length)
      fill(&flash.configs[1], (blob_t){new.config.bytes, done - new.module.length}, PARTITION_BYTES);
    CHECK(boot() && runs(done < new.module.length + new.config.length ? &old : &new));
  }
}

static void falls_back_when_refused(void) {
  update();
  refused = &new;
  CHECK(boot() && runs(&old) && strstr(harness_log, "slot B does not start"));
  refused = NULL;
  CHECK(boot() && runs(&old));
  refused = &old;
  CHECK(boot() && runs(&new));
}

static void falls_back_when_trapping(void) {
  after_a_fall_back();
  CHECK(boot() && runs(&old));
  CHECK(sixgate_slot_demote(&flash, &running) && boot() && runs(&new));
  writes = 0;
  for (int i = 0; i < 100; i++) CHECK(!sixgate_slot_demote(&flash, &running) && boot() && runs(&new));
  CHECK(writes == 0);
}

static void stays_without_a_better_slot(void) {
  only_slot_b();
  CHECK(boot() && !sixgate_slot_demote(&flash, &running) && boot() && runs(&old));
  update();
  refused = &new;
  CHECK(boot() && runs(&old) && !sixgate_slot_demote(&flash, &running));
}

static void falls_back_when_crashing(void) {
  sixgate_slot_crashes_t crashes;
  memset(&crashes, 0x5a, sizeof crashes);
  update();
  const bool has_crashed[] = {true, true, true, false, true, true, true};
  for (size_t i = 0; i < sizeof has_crashed; i++) {
    CHECK(runs(&new));
    sixgate_slot_count_reset(&flash, &crashes, has_crashed[i]);
    CHECK(boot());
    crashes.slot = running;
  }
  CHECK(runs(&old));
}

static void says_why_nothing_runs(void) {
  lay((images_t){0}, (images_t){old.module, new.config});
  CHECK(!boot() && strstr(harness_log, "slot A is unusable: it holds no module"));
  CHECK(strstr(harness_log, "not written together") && strstr(harness_log, "write one with `sixgate flash`"));
  CHECK(install(&new, NULL) && boot() && runs(&new));
}

static void refuses_bad_updates(void) {
  lay(old, old);
  CHECK(boot());
  bytes_until_cut = 1;
  CHECK(!install(&(images_t){new.config, new.module}, &running) &&
        !install(&(images_t){new.module, old.config}, &running));
  CHECK(!install(&(images_t){{new.module.bytes, new.module.length - 1}, new.config}, &running));
  flash.modules[1].size = new.module.length - 1;
  CHECK(!install(&new, &running) && strstr(harness_log, "larger than its partition"));
  CHECK(bytes_until_cut == 1);
}

static void damage(sixgate_partition_t *partition, blob_t image) {
  size_t size = sixgate_port_random() % 4 ? image.length : sixgate_port_random() % (image.length + 8);
  fill(partition, image, size);
  uint8_t *bytes = (uint8_t *)partition->bytes;
  for (unsigned count = sixgate_port_random() % 3; count > 0 && size > 0; count--) {
    size_t reach = sixgate_port_random() % 2 && size > sizeof(slot_header_t) ? sizeof(slot_header_t) : size;
    bytes[sixgate_port_random() % reach] = (uint8_t)sixgate_port_random();
  }
  if (size < sizeof(slot_header_t) || sixgate_port_random() % 2) return;
  /* With a right checksum, damage reaches the checks behind it. */
  slot_header_t *header = (slot_header_t *)bytes;
  size_t room = size - sizeof *header;
  if (read_be32(header->length) > room || sixgate_port_random() % 4 == 0) {
    write_be32(header->length, (uint32_t)(sixgate_port_random() % (room + 1)));
  }
  *header = sixgate_slot_restamp(bytes, read_be32(header->generation));
}

static bool lies_in(const uint8_t *bytes, size_t length, const sixgate_partition_t *partition) {
  return bytes >= partition->bytes && length <= partition->size - (size_t)(bytes - partition->bytes);
}

static void withstands_fuzzing(void) {
  unsigned accepted = 0;
  for (unsigned round = 0; round < FUZZ_ROUNDS; round++) {
    lay(new, old);
    damage(&flash.modules[0], new.module);
    damage(&flash.configs[0], new.config);
    CHECK(boot());
    if (running.index == 1) {
      CHECK(runs(&old));
      continue;
    }
    accepted++;
    const sixgate_settings_t *settings = running.settings;
    CHECK(lies_in(running.image.module, running.image.module_bytes, &flash.modules[0]));
    CHECK(lies_in(running.image.config, running.image.config_bytes, &flash.configs[0]));
    CHECK(strlen(settings->country) <= 2 && strlen(settings->station.ssid) <= 32 &&
          strlen(settings->station.password) <= 64);
    CHECK(strlen(settings->access_point.ssid) <= 32 && strlen(settings->access_point.password) <= 64);
  }
  CHECK(accepted > FUZZ_ROUNDS / 100 && accepted < FUZZ_ROUNDS / 2);
}

static void notices_every_flipped_bit(void) {
  for (unsigned config = 0; config < 2; config++) {
    for (size_t bit = 0; bit < 8 * (config ? new.config : new.module).length; bit++) {
      if (bit / 8 >= offsetof(slot_header_t, marks) && bit / 8 < sizeof(slot_header_t)) continue;
      lay(new, old);
      ((uint8_t *)(config ? flash.configs : flash.modules)->bytes)[bit / 8] ^= (uint8_t)(1 << bit % 8);
      CHECK(boot() && runs(&old));
    }
  }
}

static bool read_image(blob_t *image) {
  static char line[4 * PARTITION_BYTES];
  if (!fgets(line, sizeof line, stdin)) return false;
  free(image->bytes);
  *image = harness_from_hex(line);
  return true;
}

static bool read_images(void) {
  return read_image(&old.module) && read_image(&old.config) && read_image(&new.module) && read_image(&new.config);
}

/* For each four images, the slot that runs when they are A and B. */
static void choose(void) {
  do {
    lay(old, new);
    puts(boot() ? running.index ? "b" : "a" : "none");
  } while (read_images());
}

static void show(void) {
  lay(old, new);
  CHECK(boot());
  const sixgate_settings_t *s = running.settings;
  printf("generation %" PRIu32 "\nlinks %u %u %u %u\n", running.generation, s->station_link, s->ethernet_link,
         s->mesh_link, s->access_point_link);
  printf("channel %u in %s\n%s/%s\n", s->channel, s->country, s->station.ssid, s->station.password);
  printf("%s/%s\n%.*s\n", s->access_point.ssid, s->access_point.password, (int)running.image.config_bytes,
         running.image.config);
  harness_print_hex("key", s->mesh_key, sizeof s->mesh_key);
  harness_print_hex("module", running.image.module, running.image.module_bytes);
}

int main(int count, char **words) {
  static const harness_case_t CASES[] = {
      {"runs the old or the new slot after an update that is cut at any byte", survives_cuts},
      {"runs the old slot after a write by esptool that is cut at any byte", survives_cuts_of_esptool},
      {"falls back from a slot that does not load, and remembers it", falls_back_when_refused},
      {"falls back from a slot that keeps trapping, and wears no flash when both do", falls_back_when_trapping},
      {"stays with a trapping slot when the other is no better", stays_without_a_better_slot},
      {"falls back after three watchdog resets in a row", falls_back_when_crashing},
      {"says why no slot runs, and can still be updated", says_why_nothing_runs},
      {"touches no flash for a bad update", refuses_bad_updates},
      {"notices every flipped bit", notices_every_flipped_bit},
      {"keeps within its partitions under fuzzing", withstands_fuzzing},
      {"choose", choose},
      {"show", show},
      {0},
  };
  flash.erase = erase;
  flash.write = program;
  CHECK(count == 2 && read_images());
  harness_run(CASES, words[1]);
}

#include "in_lwip.h"

#include "lwip/priv/tcpip_priv.h"

#define RETRY_MS 10

typedef struct {
  struct tcpip_api_call_data base;
  void (*work)(void *context);
  void *context;
} call_t;

static err_t run(struct tcpip_api_call_data *base) {
  call_t *call = (call_t *)base;
  call->work(call->context);
  return ERR_OK;
}

void sixgate_in_lwip(void (*work)(void *context), void *context) {
  call_t call = {.work = work, .context = context};
  /* It fails only for want of a semaphore, and a lost change would leave lwIP and the module at odds. */
  while (tcpip_api_call(run, &call.base) != ERR_OK) sys_msleep(RETRY_MS);
}

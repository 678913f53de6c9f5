/* The port's stopwatch on an STM32L4's LPTIM1, which runs in Stop 2 where LPTIM2 does not.
 * stm32l4_sleep.c.example has the board's third function.
 *
 * FreeRTOSConfig.h selects it with these lines. Without the first, this file is empty.
 *
 *   #define MTS_STOPWATCH_STM32L4_LPTIM
 *   #define MTS_STOPWATCH_HZ 32768
 *   #define MTS_STOPWATCH_BITS 16
 *   #define MTS_STOPWATCH_LEAD 4
 *
 * It has run against a model of these rules, and never on a chip:
 *
 * - A reading of the counter is right only when the next agrees with it.
 * - A write to the compare takes about three counts, and no other may follow until CMPOK.
 * - The compare must be below ARR. CMPM is set one count after CNT >= CMP becomes true, so a
 *   compare beyond the wrap may also fire at once, and one that lands late may never fire.
 * - IER is written while the timer is disabled. ARR and CMP are written while it is enabled, which
 *   takes two counts.
 * - Errata: the interrupt can stick if a flag is cleared outside the handler or with its interrupt
 *   disabled, or if the timer is disabled other than by a reset.
 */
#include "mts_freertos.h"

#include "FreeRTOS.h"
#include "task.h"

#ifdef MTS_STOPWATCH_STM32L4_LPTIM
#if MTS_STOPWATCH_HZ != 32768 || MTS_STOPWATCH_BITS != 16 || MTS_STOPWATCH_LEAD < 4
#error "The STM32L4's LPTIM needs MTS_STOPWATCH_HZ 32768, MTS_STOPWATCH_BITS 16 and MTS_STOPWATCH_LEAD 4."
#endif

#define LPTIM1_ISR 0x40007C00u
#define LPTIM1_ICR 0x40007C04u
#define LPTIM1_IER 0x40007C08u
#define LPTIM1_CR 0x40007C10u
#define LPTIM1_CMP 0x40007C14u
#define LPTIM1_ARR 0x40007C18u
#define LPTIM1_CNT 0x40007C1Cu
#define EXTI_IMR2 0x40010420u
#define RCC_APB1RSTR1 0x40021038u
#define RCC_APB1ENR1 0x40021058u
#define RCC_CCIPR 0x40021088u
#define RCC_BDCR 0x40021090u
#define NVIC_ISER0 0xE000E100u
#define NVIC_ISPR0 0xE000E200u
#define NVIC_IPR16 0xE000E440u /* interrupts 64 to 67 */

#define CMPM (1u << 0)
#define CMPOK (1u << 3)
#define ARROK (1u << 4)
#define CR_ENABLE (1u << 0)
#define CR_CNTSTRT (1u << 2)
#define LPTIM1_WAKES_FROM_STOP (1u << 0) /* EXTI line 32 */
#define LPTIM1_ON_APB1 (1u << 31)
#define LPTIM1_FROM_LSE (3u << 18)
#define LSERDY (1u << 1)
#define LPTIM1_WORD 8u /* interrupt 65 is bit 1 of the NVIC's third word */
#define LPTIM1_INTERRUPT (1u << 1)
#define LPTIM1_LOWEST_PRIORITY (0xFFu << 8)
#define COUNTER_MASK 0xFFFFu

/* The kernel's interrupts are masked wherever these are used. */
static uint32_t wanted_from, wanted_counts, written_compare;
static bool writing;

static void set_bits(uint32_t address, uint32_t bits)
{
    MTS_REGISTER_WRITE(address, MTS_REGISTER_READ(address) | bits);
    (void)MTS_REGISTER_READ(address); /* a clock takes a moment to reach its peripheral */
}

bool mts_stopwatch_start(void)
{
    if (!(MTS_REGISTER_READ(RCC_BDCR) & LSERDY))
        return false;
    set_bits(RCC_CCIPR, LPTIM1_FROM_LSE);
    set_bits(RCC_APB1ENR1, LPTIM1_ON_APB1);
    set_bits(RCC_APB1RSTR1, LPTIM1_ON_APB1);
    MTS_REGISTER_WRITE(RCC_APB1RSTR1, MTS_REGISTER_READ(RCC_APB1RSTR1) & ~LPTIM1_ON_APB1);
    set_bits(EXTI_IMR2, LPTIM1_WAKES_FROM_STOP);
    set_bits(NVIC_IPR16, LPTIM1_LOWEST_PRIORITY);

    MTS_REGISTER_WRITE(LPTIM1_IER, CMPM | CMPOK);
    MTS_REGISTER_WRITE(LPTIM1_CR, CR_ENABLE);
    for (volatile uint32_t cycles = 0; cycles < 62 * 120; cycles++) /* two counts or more, at 120 MHz */
        continue;
    MTS_REGISTER_WRITE(LPTIM1_ARR, COUNTER_MASK);
    while (!(MTS_REGISTER_READ(LPTIM1_ISR) & ARROK)) /* never cleared, since its interrupt is disabled */
        continue;
    MTS_REGISTER_WRITE(LPTIM1_CR, CR_ENABLE | CR_CNTSTRT);
    while (mts_board_stopwatch() == 0)
        continue;
    return true;
}

uint32_t mts_board_stopwatch(void)
{
    uint32_t reading = MTS_REGISTER_READ(LPTIM1_CNT), last;
    do {
        last = reading;
        reading = MTS_REGISTER_READ(LPTIM1_CNT);
    } while (reading != last);
    return reading;
}

static bool wake_up_is_due(void)
{
    return ((mts_board_stopwatch() - wanted_from) & COUNTER_MASK) >= wanted_counts;
}

/* If a write is under way, the handler comes back to this when it ends. */
static void write_compare(void)
{
    uint32_t compare = (wanted_from + wanted_counts) & COUNTER_MASK;
    if (!writing && compare != written_compare) {
        MTS_REGISTER_WRITE(LPTIM1_CMP, compare);
        written_compare = compare;
        writing = true;
    }
}

void mts_board_set_wake_up(uint32_t from, uint32_t counts)
{
    wanted_from = from;
    wanted_counts = counts;
    if (((from + counts) & COUNTER_MASK) == COUNTER_MASK) /* which is ARR */
        wanted_counts--;
    write_compare();

    /* Were this done at the start, the first match would call the kernel before it runs. */
    MTS_REGISTER_WRITE(NVIC_ISER0 + LPTIM1_WORD, LPTIM1_INTERRUPT);
}

bool mts_stopwatch_is_busy(void)
{
    return writing || (MTS_REGISTER_READ(LPTIM1_ISR) & CMPM);
}

bool mts_stopwatch_other_interrupt(void)
{
    uint32_t pending = 0;
    for (uint32_t word = 0; word <= LPTIM1_WORD; word += 4) {
        uint32_t others = word == LPTIM1_WORD ? ~LPTIM1_INTERRUPT : UINT32_MAX;
        pending |= MTS_REGISTER_READ(NVIC_ISPR0 + word) & MTS_REGISTER_READ(NVIC_ISER0 + word) & others;
    }
    return pending != 0;
}

/* Every write ends here, so a compare that landed too late to fire is made up for. */
void LPTIM1_IRQHandler(void);
void LPTIM1_IRQHandler(void)
{
    UBaseType_t mask = taskENTER_CRITICAL_FROM_ISR();
    uint32_t flags = MTS_REGISTER_READ(LPTIM1_ISR) & (CMPM | CMPOK);
    MTS_REGISTER_WRITE(LPTIM1_ICR, flags);
    if (flags & CMPOK)
        writing = false;
    bool wake_up = (flags & CMPM) || wake_up_is_due();
    if (!wake_up)
        write_compare();
    taskEXIT_CRITICAL_FROM_ISR(mask);
    if (wake_up)
        mts_freertos_on_wake_up();
}

#endif

<template>
  <div class="about stack">
    <p>
      Firms borrow from banks, and banks from each other. When a firm goes bankrupt, its bank may
      fail, and then that bank's lenders. The model and the tax are those of Poledna and Thurner
      (2016), <i>Quantitative Finance</i> 16(10).
    </p>
    <p class="notice">
      <b>The bankruptcy law matters.</b> By default, a failed bank's debts are first offset against
      its claims on each bank, and the paper's result rests on that. Switch off <i>net_cascades</i>
      under Parameters to run cascades on gross debts.
    </p>
    <dl>
      <dt>DebtRank</dt>
      <dd>The share of all interbank assets that a bank's failure would put in distress, from 0 to 1.</dd>
      <dt>Arrows</dt>
      <dd>Each is a debt, and has the colour of the bank that owes it.</dd>
      <dt>Expected (systemic) loss</dt>
      <dd>That damage in money, times the chance of the failure, summed over all banks.</dd>
      <dt>Volume</dt>
      <dd>New lending between banks in a step. One worker's wage is 1 by default.</dd>
      <dt>Worst cascade</dt>
      <dd>The most banks that would fall if one failed now, that one included.</dd>
      <dt>After a default</dt>
      <dd>
        The paper stops there. Closure, bail-out and bail-in are our own rules for going on. How deep a recession gets
        rests on <i>closure_steps</i>. No rule makes a rescue cost output, or a rescued bank bolder, so they cannot show
        that rescues are best.
      </dd>
      <dt>Public money</dt>
      <dd>What the bailout fund pays to restore failed banks, and then households, once the fund is empty.</dd>
      <dt>Tobin tax</dt>
      <dd>The same rate on every loan between banks.</dd>
      <dt>Systemic risk tax (SRT)</dt>
      <dd>The share ζ of what a loan adds to the expected systemic loss. A loan that adds nothing pays nothing.</dd>
      <dt>Keys</dt>
      <dd>Tab reaches each network, the arrow keys go round its banks, and Enter opens one. On the timeline, the arrow keys go a step.</dd>
    </dl>
  </div>
</template>

<script>
module.exports = {};
</script>

<style>
.about { font-size: .93rem; }
.about dt { font-weight: 500; margin-top: .4rem; }
.about dd { color: var(--muted); }
</style>

<?xml version="1.0" encoding="UTF-8"?>
<!--
  The three-stage process of Dunyak, Saad and Wunsch, "Safety Analysis of Redundant Systems Using Fuzzy
  Probability Theory". Stage 1 has two units of capacity 0.5, stage 2 three of 0.4, and stage 3 one of 1.
  Here an event means that a unit works, and each top event is one level of throughput.
-->
<opsa-mef>
  <define-fault-tree name="Throughput">
    <define-gate name="T0">
      <label>The throughput is 0</label>
      <nand><gate name="SomeOfStage1"/><gate name="SomeOfStage2"/><basic-event name="Unit6"/></nand>
    </define-gate>
    <define-gate name="T04">
      <label>The throughput is 0.4</label>
      <and><gate name="SomeOfStage1"/><gate name="SomeOfStage2"/><not><gate name="TwoOfStage2"/></not><basic-event name="Unit6"/></and>
    </define-gate>
    <define-gate name="T05">
      <label>The throughput is 0.5</label>
      <and><xor><basic-event name="Unit1"/><basic-event name="Unit2"/></xor><gate name="TwoOfStage2"/><basic-event name="Unit6"/></and>
    </define-gate>
    <define-gate name="T08">
      <label>The throughput is 0.8</label>
      <and><gate name="AllOfStage1"/><gate name="TwoOfStage2"/><not><gate name="AllOfStage2"/></not><basic-event name="Unit6"/></and>
    </define-gate>
    <define-gate name="T1">
      <label>The throughput is 1</label>
      <and><gate name="AllOfStage1"/><gate name="AllOfStage2"/><basic-event name="Unit6"/></and>
    </define-gate>
    <define-gate name="SomeOfStage1">
      <label>A unit of stage 1 works</label>
      <or><basic-event name="Unit1"/><basic-event name="Unit2"/></or>
    </define-gate>
    <define-gate name="AllOfStage1">
      <label>Both units of stage 1 work</label>
      <and><basic-event name="Unit1"/><basic-event name="Unit2"/></and>
    </define-gate>
    <define-gate name="SomeOfStage2">
      <label>A unit of stage 2 works</label>
      <or><basic-event name="Unit3"/><basic-event name="Unit4"/><basic-event name="Unit5"/></or>
    </define-gate>
    <define-gate name="TwoOfStage2">
      <label>At least two units of stage 2 work</label>
      <atleast min="2"><basic-event name="Unit3"/><basic-event name="Unit4"/><basic-event name="Unit5"/></atleast>
    </define-gate>
    <define-gate name="AllOfStage2">
      <label>All units of stage 2 work</label>
      <and><basic-event name="Unit3"/><basic-event name="Unit4"/><basic-event name="Unit5"/></and>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="Unit1"><label>Unit 1 works</label><float value="0.9"/></define-basic-event>
    <define-basic-event name="Unit2"><label>Unit 2 works</label><float value="0.9"/></define-basic-event>
    <define-basic-event name="Unit3"><label>Unit 3 works</label><float value="0.9"/></define-basic-event>
    <define-basic-event name="Unit4"><label>Unit 4 works</label><float value="0.9"/></define-basic-event>
    <define-basic-event name="Unit5"><label>Unit 5 works</label><float value="0.9"/></define-basic-event>
    <define-basic-event name="Unit6"><label>Unit 6 works</label><float value="0.9"/></define-basic-event>
  </model-data>
</opsa-mef>

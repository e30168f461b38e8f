<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up pumping station. Two of its three pumps are needed. Analyse it with a mission time, such as 720 h. -->
<opsa-mef name="PumpStation">
  <define-fault-tree name="Station">
    <define-gate name="NoFlow">
      <label>The station delivers too little</label>
      <or>
        <gate name="TwoTrainsDown"/>
        <gate name="Power.Lost"/>
      </or>
    </define-gate>
    <define-gate name="TwoTrainsDown">
      <label>Two of the three trains are down</label>
      <atleast min="2">
        <or><basic-event name="PumpA"/><basic-event name="ValveA"/></or>
        <or><basic-event name="PumpB"/><basic-event name="ValveB"/></or>
        <or><basic-event name="PumpC"/><basic-event name="ValveC"/></or>
      </atleast>
    </define-gate>
    <define-component name="Power" role="private">
      <define-gate name="Lost">
        <label>No power reaches the pumps</label>
        <and>
          <basic-event name="Grid"/>
          <or><basic-event name="Diesel"/><house-event name="DieselInMaintenance"/></or>
        </and>
      </define-gate>
      <define-basic-event name="Grid">
        <label>The grid fails</label>
        <exponential><float value="5e-5"/><system-mission-time/></exponential>
      </define-basic-event>
      <define-basic-event name="Diesel">
        <label>The diesel generator does not start</label>
        <float value="0.02"/>
      </define-basic-event>
    </define-component>
  </define-fault-tree>
  <define-CCF-group name="Pumps" model="beta-factor">
    <label>Three pumps of one make</label>
    <members>
      <basic-event name="PumpA"/>
      <basic-event name="PumpB"/>
      <basic-event name="PumpC"/>
    </members>
    <distribution>
      <exponential><float value="3e-5"/><system-mission-time/></exponential>
    </distribution>
    <factor level="3"><float value="0.1"/></factor>
  </define-CCF-group>
  <model-data>
    <define-house-event name="DieselInMaintenance">
      <constant value="false"/>
    </define-house-event>
    <define-parameter name="ValveRate" unit="hours-1">
      <label>The rate at which a valve blocks</label>
      <float value="1e-5"/>
    </define-parameter>
    <define-basic-event name="ValveA">
      <label>Valve A blocks</label>
      <exponential><parameter name="ValveRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="ValveB">
      <label>Valve B blocks</label>
      <exponential><parameter name="ValveRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="ValveC">
      <label>Valve C blocks</label>
      <exponential><parameter name="ValveRate"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>

<?xml version='1.0' encoding='UTF-8'?>
<EM_TF>
  <Description>Magnetotelluric Transfer Functions</Description>
  <ProductId>synthetic</ProductId>
  <SubType>MT_TF</SubType>
  <Notes>
program | mtsift 0.2.0
station | synthetic
undated | where a date is needed, 1980-01-01 stands for none
units | Z in (mV/km)/nT; time dependence exp(+iwt); variance of the complex value
verdict | 0.604103 s ex good
verdict | 0.604103 s ey good
verdict | 0.604103 s hz good
verdict | 0.854502 s ex good
verdict | 0.854502 s ey good
verdict | 0.854502 s hz good
verdict | 1.20869 s ex good
verdict | 1.20869 s ey good
verdict | 1.20869 s hz good
verdict | 1.70969 s ex good
verdict | 1.70969 s ey good
verdict | 1.70969 s hz good
verdict | 2.41836 s ex good
verdict | 2.41836 s ey good
verdict | 2.41836 s hz good
verdict | 3.42076 s ex good
verdict | 3.42076 s ey good
verdict | 3.42076 s hz good
verdict | 4.83866 s ex good
verdict | 4.83866 s ey good
verdict | 4.83866 s hz good
verdict | 6.84428 s ex good
verdict | 6.84428 s ey good
verdict | 6.84428 s hz good
verdict | 9.68122 s ex good
verdict | 9.68122 s ey good
verdict | 9.68122 s hz good
verdict | 13.6941 s ex good
verdict | 13.6941 s ey good
verdict | 13.6941 s hz good
verdict | 19.3702 s ex good
verdict | 19.3702 s ey good
verdict | 19.3702 s hz good
verdict | 27.3992 s ex doubtful (too few events: 5)
verdict | 27.3992 s ey doubtful (too few events: 5)
verdict | 27.3992 s hz doubtful (too few events: 5)
verdict | 38.7561 s ex doubtful (too few events: 5)
verdict | 38.7561 s ey doubtful (too few events: 5)
verdict | 38.7561 s hz doubtful (too few events: 5)
recipe | format = 1
recipe | criteria = []
recipe | edits = []
recipe | minimum_events = 10
recipe | use_remote = true
recipe | interstation = false
recipe | 
recipe | [cleaning]
recipe | notch = "off"
recipe | notch_width = 0.0
recipe | despike = "off"
recipe | despike_threshold = 6.0
recipe | despike_order = 8
recipe | despike_window = 1024
recipe | fill_gaps = 0
recipe | 
recipe | [spectra]
recipe | window = 128
recipe | taper = "hann"
recipe | periods_per_decade = 6.64
recipe | enough_events = 16
recipe | bands = "boxcar"
recipe | parzen_radius = 1.0
recipe | axes = "north"
recipe | 
recipe | [estimator]
recipe | kind = "huber-tukey"
recipe | errors = "jackknife"
recipe | huber_limit = 1.2
recipe | tukey_limit = 4.0
recipe | 
</Notes>
  <Tags>impedance,tipper</Tags>
  <ExternalUrl />
  <PrimaryData />
  <Attachment />
  <Provenance>
    <CreateTime>2026-12-25T16:21:11</CreateTime>
    <CreatingApplication>mtsift 0.2.0</CreatingApplication>
  </Provenance>
  <Copyright />
  <Site>
    <Project />
    <Survey />
    <YearCollected />
    <Id>synthetic</Id>
    <Name>synthetic</Name>
    <Location datum="WGS84" />
    <Orientation angle_to_geographic_north="0.000">orthogonal</Orientation>
    <AcquiredBy />
    <Start>1980-01-01T00:00:00</Start>
    <End>1980-01-01T00:00:00</End>
  </Site>
  <ProcessingInfo>
    <SignConvention>exp(+ i\omega t)</SignConvention>
    <RemoteRef type="Robust Single Station" />
    <ProcessDate>2026-12-25</ProcessDate>
    <ProcessingSoftware>
      <Name>mtsift</Name>
      <LastMod>2026-12-25</LastMod>
    </ProcessingSoftware>
    <ProcessingTag>synthetic</ProcessingTag>
  </ProcessingInfo>
  <StatisticalEstimates>
    <Estimate name="VAR" type="real">
      <Description>Variance</Description>
      <Intention>error estimate</Intention>
      <Tag>variance</Tag>
    </Estimate>
    <Estimate name="INVSIGCOV" type="complex">
      <Description>Inverse Coherent Signal Power Matrix (S)</Description>
      <Intention>signal power estimate</Intention>
      <Tag>inverse_signal_covariance</Tag>
    </Estimate>
    <Estimate name="RESIDCOV" type="complex">
      <Description>Residual Covariance (N)</Description>
      <Intention>error estimate</Intention>
      <Tag>residual_covariance</Tag>
    </Estimate>
  </StatisticalEstimates>
  <DataTypes>
    <DataType name="Z" type="complex" output="E" input="H" units="[mV/km]/[nT]">
      <Description>Impedance</Description>
      <Intention>primary data type</Intention>
      <Tag>impedance</Tag>
    </DataType>
    <DataType name="T" type="complex" output="H" input="H" units="[]">
      <Description>Tipper</Description>
      <Intention>primary data type</Intention>
      <Tag>tipper</Tag>
    </DataType>
  </DataTypes>
  <SiteLayout>
    <InputChannels ref="site" units="m">
      <Magnetic name="Hx" orientation="0.000" x="0.0" y="0.0" z="0.0" />
      <Magnetic name="Hy" orientation="90.000" x="0.0" y="0.0" z="0.0" />
    </InputChannels>
    <OutputChannels ref="site" units="m">
      <Magnetic name="Hz" orientation="0.000" x="0.0" y="0.0" z="0.0" />
      <Electric name="Ex" orientation="0.000" x="0.0" y="0.0" z="0.0" x2="0.0" y2="0.0" z2="0.0" />
      <Electric name="Ey" orientation="90.000" x="0.0" y="0.0" z="0.0" x2="0.0" y2="0.0" z2="0.0" />
    </OutputChannels>
  </SiteLayout>
  <Data count="13">
    <Period value="6.04103000e-01" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-3.0137283e+00 -1.2109655e+00</value>
        <value name="Zxy" output="Ex" input="Hy">1.2495562e+01 2.7095523e+01</value>
        <value name="Zyx" output="Ey" input="Hx">-1.7776983e+01 -2.9478367e+01</value>
        <value name="Zyy" output="Ey" input="Hy">2.8899943e+00 1.2190174e+00</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">4.5383340e-03</value>
        <value name="Zxy" output="Ex" input="Hy">5.1439298e-03</value>
        <value name="Zyx" output="Ey" input="Hx">7.3739113e-03</value>
        <value name="Zyy" output="Ey" input="Hy">5.6268933e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0201016e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">1.0287894e-02 1.7492652e-02</value>
        <value output="Hy" input="Hx">1.0287894e-02 -1.7492652e-02</value>
        <value output="Hy" input="Hy">9.8029452e-01 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">5.2473310e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">7.2286048e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">1.0432272e-03 -1.1558290e-02</value>
        <value name="Ty" output="Hz" input="Hy">2.2905521e-03 -2.5736426e-02</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">1.1677244e-07</value>
        <value name="Ty" output="Hz" input="Hy">1.1981480e-07</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0201016e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">1.0287894e-02 1.7492652e-02</value>
        <value output="Hy" input="Hx">1.0287894e-02 -1.7492652e-02</value>
        <value output="Hy" input="Hy">9.8029452e-01 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">1.1828384e-07 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="8.54502000e-01" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-2.4952284e+00 -1.3857890e+00</value>
        <value name="Zxy" output="Ex" input="Hy">9.8436905e+00 2.0825871e+01</value>
        <value name="Zyx" output="Ey" input="Hx">-1.4371818e+01 -2.3184819e+01</value>
        <value name="Zyy" output="Ey" input="Hy">2.4515229e+00 1.2722337e+00</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">3.9266255e-03</value>
        <value name="Zxy" output="Ex" input="Hy">2.9812184e-03</value>
        <value name="Zyx" output="Ey" input="Hx">7.1241347e-03</value>
        <value name="Zyy" output="Ey" input="Hy">6.3318309e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.9899791e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">-6.8119408e-02 -4.5325010e-02</value>
        <value output="Hy" input="Hx">-6.8119408e-02 4.5325010e-02</value>
        <value output="Hy" input="Hy">1.0010031e+00 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">2.9782310e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">7.1312809e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">1.9064377e-03 -1.6292523e-02</value>
        <value name="Ty" output="Hz" input="Hy">3.9768042e-03 -3.5960223e-02</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">1.5745325e-07</value>
        <value name="Ty" output="Hz" input="Hy">2.3474299e-07</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.9899791e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">-6.8119408e-02 -4.5325010e-02</value>
        <value output="Hy" input="Hx">-6.8119408e-02 4.5325010e-02</value>
        <value output="Hy" input="Hy">1.0010031e+00 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">1.9225256e-07 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="1.20869000e+00" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-2.0140139e+00 -1.2989754e+00</value>
        <value name="Zxy" output="Ex" input="Hy">7.9503120e+00 1.6014081e+01</value>
        <value name="Zyx" output="Ey" input="Hx">-1.1531805e+01 -1.8345292e+01</value>
        <value name="Zyy" output="Ey" input="Hy">2.0156577e+00 1.2595724e+00</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">4.5439343e-03</value>
        <value name="Zxy" output="Ex" input="Hy">4.2747374e-03</value>
        <value name="Zyx" output="Ey" input="Hx">4.9280242e-03</value>
        <value name="Zyy" output="Ey" input="Hy">4.9644157e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.3914832e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">-1.2802430e-01 -1.0000085e-01</value>
        <value output="Hy" input="Hx">-1.2802430e-01 1.0000085e-01</value>
        <value output="Hy" input="Hy">1.0647945e+00 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">4.0146125e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">5.2473332e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">2.8625984e-03 -2.2917109e-02</value>
        <value name="Ty" output="Hz" input="Hy">7.9969884e-03 -5.0656426e-02</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">3.6362335e-07</value>
        <value name="Ty" output="Hz" input="Hy">5.5920871e-07</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.3914832e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">-1.2802430e-01 -1.0000085e-01</value>
        <value output="Hy" input="Hx">-1.2802430e-01 1.0000085e-01</value>
        <value output="Hy" input="Hy">1.0647945e+00 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">4.5093385e-07 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="1.70969000e+00" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-1.5895468e+00 -1.1479167e+00</value>
        <value name="Zxy" output="Ex" input="Hy">6.4353906e+00 1.2291744e+01</value>
        <value name="Zyx" output="Ey" input="Hx">-9.2772362e+00 -1.4479571e+01</value>
        <value name="Zyy" output="Ey" input="Hy">1.6040232e+00 1.1699327e+00</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">1.9027082e-03</value>
        <value name="Zxy" output="Ex" input="Hy">2.9941675e-03</value>
        <value name="Zyx" output="Ey" input="Hx">4.8820940e-03</value>
        <value name="Zyy" output="Ey" input="Hy">3.5924469e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0188540e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">6.8620490e-02 3.9583727e-02</value>
        <value output="Hy" input="Hx">6.8620490e-02 -3.9583727e-02</value>
        <value output="Hy" input="Hy">9.8149489e-01 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">3.0506195e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">4.7917503e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">7.0708328e-03 -3.1755587e-02</value>
        <value name="Ty" output="Hz" input="Hy">1.6823995e-02 -7.0646217e-02</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">1.0610781e-06</value>
        <value name="Ty" output="Hz" input="Hy">8.1919539e-07</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0188540e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">6.8620490e-02 3.9583727e-02</value>
        <value output="Hy" input="Hx">6.8620490e-02 -3.9583727e-02</value>
        <value output="Hy" input="Hy">9.8149489e-01 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">9.3232522e-07 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="2.41836000e+00" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-1.3204468e+00 -9.6707368e-01</value>
        <value name="Zxy" output="Ex" input="Hy">5.2663136e+00 9.5446489e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-7.5689087e+00 -1.1344756e+01</value>
        <value name="Zyy" output="Ey" input="Hy">1.3076129e+00 1.0206085e+00</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">3.6566027e-03</value>
        <value name="Zxy" output="Ex" input="Hy">2.9593707e-03</value>
        <value name="Zyx" output="Ey" input="Hx">2.6582648e-03</value>
        <value name="Zyy" output="Ey" input="Hy">2.9899080e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.8587901e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">1.6738615e-02 -7.2569444e-02</value>
        <value output="Hy" input="Hx">1.6738615e-02 7.2569444e-02</value>
        <value output="Hy" input="Hy">1.0143232e+00 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">2.9175814e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">2.6963398e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">1.3341439e-02 -4.2670252e-02</value>
        <value name="Ty" output="Hz" input="Hy">3.1413142e-02 -9.5903965e-02</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">1.5298288e-06</value>
        <value name="Ty" output="Hz" input="Hy">1.8302901e-06</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.8587901e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">1.6738615e-02 -7.2569444e-02</value>
        <value output="Hy" input="Hx">1.6738615e-02 7.2569444e-02</value>
        <value output="Hy" input="Hy">1.0143232e+00 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">1.6733292e-06 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="3.42076000e+00" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-1.1198904e+00 -7.1818952e-01</value>
        <value name="Zxy" output="Ex" input="Hy">4.3724092e+00 7.4301799e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-6.3207041e+00 -8.6964113e+00</value>
        <value name="Zyy" output="Ey" input="Hy">1.1756547e+00 7.6771510e-01</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">3.6146989e-03</value>
        <value name="Zxy" output="Ex" input="Hy">1.5006346e-03</value>
        <value name="Zyx" output="Ey" input="Hx">4.6297423e-03</value>
        <value name="Zyy" output="Ey" input="Hy">2.6802682e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.4069011e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">-1.6891875e-01 -8.3237382e-02</value>
        <value output="Hy" input="Hx">-1.6891875e-01 8.3237382e-02</value>
        <value output="Hy" input="Hy">7.1078203e-01 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">2.1112445e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">3.2907376e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">2.7199899e-02 -5.4876962e-02</value>
        <value name="Ty" output="Hz" input="Hy">6.0827680e-02 -1.2368836e-01</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">4.5207773e-06</value>
        <value name="Ty" output="Hz" input="Hy">2.4255346e-06</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.4069011e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">-1.6891875e-01 -8.3237382e-02</value>
        <value output="Hy" input="Hx">-1.6891875e-01 8.3237382e-02</value>
        <value output="Hy" input="Hy">7.1078203e-01 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">3.3113897e-06 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="4.83866000e+00" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-1.0636182e+00 -5.3682419e-01</value>
        <value name="Zxy" output="Ex" input="Hy">3.5808962e+00 5.7732806e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-5.5100016e+00 -6.6533023e+00</value>
        <value name="Zyy" output="Ey" input="Hy">1.0274710e+00 6.1845448e-01</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">3.9286353e-03</value>
        <value name="Zxy" output="Ex" input="Hy">2.1286394e-03</value>
        <value name="Zyx" output="Ey" input="Hx">3.4613241e-03</value>
        <value name="Zyy" output="Ey" input="Hy">2.6382015e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.2414908e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">1.9320256e-01 -2.4053032e-03</value>
        <value output="Hy" input="Hx">1.9320256e-01 2.4053032e-03</value>
        <value output="Hy" input="Hy">8.0548320e-01 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">2.6426862e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">2.7880385e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">5.2048779e-02 -6.6629633e-02</value>
        <value name="Ty" output="Hz" input="Hy">1.1133280e-01 -1.4969723e-01</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">7.7651930e-06</value>
        <value name="Ty" output="Hz" input="Hy">5.1352916e-06</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.2414908e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">1.9320256e-01 -2.4053032e-03</value>
        <value output="Hy" input="Hx">1.9320256e-01 2.4053032e-03</value>
        <value output="Hy" input="Hy">8.0548320e-01 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">6.3147867e-06 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="6.84428000e+00" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-1.0457586e+00 -3.7555405e-01</value>
        <value name="Zxy" output="Ex" input="Hy">3.0075793e+00 4.3582438e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-4.8272276e+00 -5.0007649e+00</value>
        <value name="Zyy" output="Ey" input="Hy">1.0020436e+00 3.7452816e-01</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">1.6248112e-03</value>
        <value name="Zxy" output="Ex" input="Hy">3.1279429e-03</value>
        <value name="Zyx" output="Ey" input="Hx">3.4760647e-03</value>
        <value name="Zyy" output="Ey" input="Hy">2.4016353e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.0818785e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">2.4244427e-01 3.8843336e-02</value>
        <value output="Hy" input="Hx">2.4244427e-01 -3.8843336e-02</value>
        <value output="Hy" input="Hy">1.1010938e+00 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">2.8407598e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">3.8274732e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">8.3807390e-02 -6.9679265e-02</value>
        <value name="Ty" output="Hz" input="Hy">1.8944897e-01 -1.5152726e-01</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">1.3310745e-05</value>
        <value name="Ty" output="Hz" input="Hy">1.7835000e-05</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.0818785e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">2.4244427e-01 3.8843336e-02</value>
        <value output="Hy" input="Hx">2.4244427e-01 -3.8843336e-02</value>
        <value output="Hy" input="Hy">1.1010938e+00 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">1.5407697e-05 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="9.68122000e+00" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-1.0058584e+00 -2.9201864e-01</value>
        <value name="Zxy" output="Ex" input="Hy">2.6006644e+00 3.3400428e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-4.4109437e+00 -3.8861966e+00</value>
        <value name="Zyy" output="Ey" input="Hy">1.0015489e+00 3.3209658e-01</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">1.7118038e-03</value>
        <value name="Zxy" output="Ex" input="Hy">1.6027989e-03</value>
        <value name="Zyx" output="Ey" input="Hx">2.9900540e-03</value>
        <value name="Zyy" output="Ey" input="Hy">3.7551379e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0290437e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">3.1932146e-01 -4.1279439e-02</value>
        <value output="Hy" input="Hx">3.1932146e-01 4.1279439e-02</value>
        <value output="Hy" input="Hy">9.7177598e-01 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">1.6493502e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">2.9056626e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">1.1686909e-01 -5.4013273e-02</value>
        <value name="Ty" output="Hz" input="Hy">2.6444160e-01 -1.1278342e-01</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">3.8726376e-05</value>
        <value name="Ty" output="Hz" input="Hy">2.7735237e-05</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0290437e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">3.1932146e-01 -4.1279439e-02</value>
        <value output="Hy" input="Hx">3.1932146e-01 4.1279439e-02</value>
        <value output="Hy" input="Hy">9.7177598e-01 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">3.2773240e-05 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="1.36941000e+01" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-1.0056869e+00 -3.0112271e-01</value>
        <value name="Zxy" output="Ex" input="Hy">2.2522861e+00 2.5523640e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-4.0734259e+00 -3.0589231e+00</value>
        <value name="Zyy" output="Ey" input="Hy">1.0382612e+00 3.3771107e-01</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">7.9394709e-04</value>
        <value name="Zxy" output="Ex" input="Hy">1.1926157e-03</value>
        <value name="Zyx" output="Ey" input="Hx">3.2831451e-03</value>
        <value name="Zyy" output="Ey" input="Hy">1.9322226e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0872591e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">2.2624529e-01 -7.5318018e-03</value>
        <value output="Hy" input="Hx">2.2624529e-01 7.5318018e-03</value>
        <value output="Hy" input="Hy">9.1974395e-01 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">1.2966823e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">3.0196528e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">1.3410303e-01 -1.0600650e-02</value>
        <value name="Ty" output="Hz" input="Hy">3.1353613e-01 -2.9987800e-02</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">6.7843376e-05</value>
        <value name="Ty" output="Hz" input="Hy">4.6455061e-05</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0872591e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">2.2624529e-01 -7.5318018e-03</value>
        <value output="Hy" input="Hx">2.2624529e-01 7.5318018e-03</value>
        <value output="Hy" input="Hy">9.1974395e-01 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">5.6139720e-05 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="1.93702000e+01" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-9.8099870e-01 -2.7341136e-01</value>
        <value name="Zxy" output="Ex" input="Hy">2.0867387e+00 1.9296789e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-3.7917086e+00 -2.5122686e+00</value>
        <value name="Zyy" output="Ey" input="Hy">9.5837169e-01 2.8994789e-01</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">7.9642599e-04</value>
        <value name="Zxy" output="Ex" input="Hy">1.2463362e-03</value>
        <value name="Zyx" output="Ey" input="Hx">1.1539273e-03</value>
        <value name="Zyy" output="Ey" input="Hy">2.0450301e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.0426930e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">-8.1974124e-02 -1.9157901e-01</value>
        <value output="Hy" input="Hx">-8.1974124e-02 1.9157901e-01</value>
        <value output="Hy" input="Hy">1.1058652e+00 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">1.1270236e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">1.2760881e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">1.3805864e-01 3.2581213e-02</value>
        <value name="Ty" output="Hz" input="Hy">2.8513773e-01 7.5768001e-02</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">1.2559309e-04</value>
        <value name="Ty" output="Hz" input="Hy">8.2826249e-05</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">9.0426930e-01 0.0000000e+00</value>
        <value output="Hx" input="Hy">-8.1974124e-02 -1.9157901e-01</value>
        <value output="Hy" input="Hx">-8.1974124e-02 1.9157901e-01</value>
        <value output="Hy" input="Hy">1.1058652e+00 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">1.0199218e-04 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="2.73992000e+01" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-8.8099462e-01 -2.2591510e-01</value>
        <value name="Zxy" output="Ex" input="Hy">1.9234640e+00 1.5030068e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-3.5591327e+00 -2.0794465e+00</value>
        <value name="Zyy" output="Ey" input="Hy">8.9937121e-01 3.3175434e-01</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">6.4684275e-03</value>
        <value name="Zxy" output="Ex" input="Hy">1.0797871e-03</value>
        <value name="Zyx" output="Ey" input="Hx">9.1570308e-03</value>
        <value name="Zyy" output="Ey" input="Hy">1.4920497e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.8863502e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">-3.7676247e-01 2.4932335e-01</value>
        <value output="Hy" input="Hx">-3.7676247e-01 -2.4932335e-01</value>
        <value output="Hy" input="Hy">5.3012426e-01 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">2.0368565e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">4.8543642e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">1.0788940e-01 6.1320459e-02</value>
        <value name="Ty" output="Hz" input="Hy">2.4395290e-01 1.3296109e-01</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">3.7638798e-04</value>
        <value name="Ty" output="Hz" input="Hy">3.0713820e-04</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.8863502e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">-3.7676247e-01 2.4932335e-01</value>
        <value output="Hy" input="Hx">-3.7676247e-01 -2.4932335e-01</value>
        <value output="Hy" input="Hy">5.3012426e-01 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">3.4000460e-04 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
    <Period value="3.87561000e+01" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">-7.6915668e-01 -3.2894289e-01</value>
        <value name="Zxy" output="Ex" input="Hy">1.7362312e+00 1.2315608e+00</value>
        <value name="Zyx" output="Ey" input="Hx">-3.2300858e+00 -1.7869614e+00</value>
        <value name="Zyy" output="Ey" input="Hy">7.6923906e-01 3.1045382e-01</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">3.5382016e-03</value>
        <value name="Zxy" output="Ex" input="Hy">1.8720427e-03</value>
        <value name="Zyx" output="Ey" input="Hx">7.7548373e-03</value>
        <value name="Zyy" output="Ey" input="Hy">4.0560776e-03</value>
      </Z.VAR>
      <Z.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0397945e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">-3.3954327e-01 -1.1876727e-02</value>
        <value output="Hy" input="Hx">-3.3954327e-01 1.1876727e-02</value>
        <value output="Hy" input="Hy">9.6172849e-01 0.0000000e+00</value>
      </Z.INVSIGCOV>
      <Z.RESIDCOV type="complex" size="2 2">
        <value output="Ex" input="Ex">1.9465397e-03 0.0000000e+00</value>
        <value output="Ex" input="Ey">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ex">0.0000000e+00 0.0000000e+00</value>
        <value output="Ey" input="Ey">7.4580480e-03 0.0000000e+00</value>
      </Z.RESIDCOV>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">6.4351628e-02 6.1355252e-02</value>
        <value name="Ty" output="Hz" input="Hy">1.4338232e-01 1.4916873e-01</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">2.0669500e-04</value>
        <value name="Ty" output="Hz" input="Hy">5.9098725e-04</value>
      </T.VAR>
      <T.INVSIGCOV type="complex" size="2 2">
        <value output="Hx" input="Hx">1.0397945e+00 0.0000000e+00</value>
        <value output="Hx" input="Hy">-3.3954327e-01 -1.1876727e-02</value>
        <value output="Hy" input="Hx">-3.3954327e-01 1.1876727e-02</value>
        <value output="Hy" input="Hy">9.6172849e-01 0.0000000e+00</value>
      </T.INVSIGCOV>
      <T.RESIDCOV type="complex" size="1 1">
        <value output="Hz" input="Hz">3.4950552e-04 0.0000000e+00</value>
      </T.RESIDCOV>
    </Period>
  </Data>
  <PeriodRange min="6.04103000e-01" max="3.87561000e+01" />
</EM_TF>
